"""The series in a grid: one a column, one a row, or stacked in long form."""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from attrs import evolve

from ...support import Kind, listing
from .axis import Axis, names_periods
from .calendars import notice_disagreement
from .grids import Cell, Grid, RawSeries, Reading, Table, as_text, shown
from .labels import plain, read_label
from .names import as_name, column_names, find_header, telling_apart, with_sections
from .numbers import holds_text, is_missing, is_number
from .periods import SPELLINGS, read_labels

_SDMX_VALUE = "obsvalue"
_SERIES_KEY = re.compile(r"key|variable|series|indicator|subject|geo|country|location|ref_area")
_REMARK = re.compile(r".*(?:status|flag|note|comment).*")
SUMMARY = re.compile(r"(?:grand )?(?:total|sum|mean|average|osszesen|atlag|summe|gesamt)\b.*")


def find_table(axis: Axis, reading: Reading) -> Table:
    grid = axis.grid
    read = _periods_across if axis.across else _periods_down
    table = read(grid, axis.position, reading)
    # Eurostat's files are known by `geo\time` in the header, or by `:` for a missing value.
    corner = axis.across and any("\\time" in plain(as_text(c)) for c in grid.rows[axis.position])
    flagged = corner or any(":" in row for row in grid.rows)
    return evolve(table, separator=grid.separator, flagged=flagged)


def _periods_down(grid: Grid, period: int, reading: Reading) -> Table:
    others = [column for column in range(len(grid.rows[0])) if column != period]
    dated = [row for row, label in enumerate(read_labels(grid.column(period))) if label]
    filled = [row for row in dated if any(is_number(grid.rows[row][c]) for c in others)]
    if not filled:
        raise reading.error(
            Kind.NO_DATA,
            "no period has a number beside it.",
            "check the separator, and how the numbers are written.",
        )
    body = [row for row in dated if row >= filled[0]]
    text = [c for c in others if holds_text((grid.rows[row][c] for row in body), reading)]
    numeric = [c for c in others if c not in text and any(grid.rows[r][c] != "" for r in body)]
    header = find_header(grid, filled[0], period, numeric or text, reading)
    names = column_names(grid, header, numeric)
    rows = [row for row in dated if row > header]

    def cells(column: int) -> list[Cell]:
        return [grid.rows[row][column] for row in rows]

    values = [c for c in others if _letters(names[c]) == _SDMX_VALUE]
    if sdmx := bool(values):
        text = [column for column in others if column not in values]
    else:
        refuse_unnamed(grid, rows, [c for c in numeric if not names[c]], period, reading)
        _refuse_second_calendar(grid, rows, period, text, numeric, reading)
        asked = reading.columns or ()
        values = [c for c in others if names[c] and (c not in text or names[c] in asked)]
        text = [column for column in text if column not in values]
    headings = _check_other_rows(grid, header, rows, period, values, reading)
    notice_short_rows(grid, rows, values, reading)

    labels = cells(period)
    words = {column: cells(column) for column in text}
    keys = _keys(labels, words, names)
    groups = _groups(labels, [words[column] for column in keys], headings)
    if keys:  # an empty column of flags is no series of each key
        empty = [c for c in values if all(is_missing(cell, reading) for cell in cells(c))]
        asked_for = [c for c in empty if any(n.endswith(names[c]) for n in reading.columns or ())]
        values = [c for c in values if c not in empty or c in asked_for] or values
    for column in others if reading.period_column is None else ():
        if column not in keys and (column not in numeric or names_periods(names[column])):
            own, other = (names[c] or f"column {c + 1}" for c in (period, column))
            notice_disagreement(own, labels, other, cells(column), reading)
    _notice_lookalikes((key for key, _ in groups), reading)
    unread = [names[c] or f"column {c + 1}" for c in text if not all(map(read_label, cells(c)))]
    if unread and len(groups) == 1 and not (sdmx or reading.columns):
        reading.notice(f"columns of text were left out: {listing(unread)}.")

    def place(slot: int) -> str:
        return grid.place(rows[slot])

    def cell_place(column: int, slot: int) -> str:
        return f"{place(slot)} (period {as_text(labels[slot])}), column `{names[column]}`"

    pairs = [(group, column) for group in groups for column in values]
    short = [key if key and len(values) == 1 else f"{key} {names[c]}" for (key, _), c in pairs]
    full = with_sections([n.strip() for n in short], [group[1] for group, _ in pairs], reading)
    series = [
        RawSeries(
            name,
            groups[group],
            [grid.rows[rows[slot]][column] for slot in groups[group]],
            partial(cell_place, column),
        )
        for name, (group, column) in zip(full, pairs, strict=True)
    ]
    return Table(labels, place, series)


def _groups(
    labels: list[Cell], keys: list[list[Cell]], headings: list[str]
) -> dict[tuple[str, str], list[int]]:
    """The slots of each key and heading. A plain table is one group, with neither."""
    stacked = _is_stacked(labels, headings)
    groups: dict[tuple[str, str], list[int]] = {}
    for slot, heading in enumerate(headings):
        key = ",".join(as_name(cells[slot]) for cells in keys)
        groups.setdefault((key, heading if stacked else ""), []).append(slot)
    return groups


def _keys(labels: list[Cell], text: dict[int, list[Cell]], names: list[str]) -> list[int]:
    """The columns that say which series a row belongs to, if the table is in long form."""
    usable = [
        column
        for column, cells in text.items()
        if "" not in cells and len(set(cells)) > 1 and not _REMARK.fullmatch(plain(names[column]))
    ]
    chosen = [usable[n] for n in telling_apart(labels, [text[column] for column in usable])]
    # Series that share no period must not be joined into one.
    named = [column for column in usable if _SERIES_KEY.fullmatch(plain(names[column]))]
    return chosen or [c for c in named if len(set(map(_letters, set(text[c])))) > 1][:1]


def _letters(cell: Cell) -> str:
    """What is left of a name when case, accents and punctuation are set aside."""
    return re.sub(r"[\W_]", "", plain(as_text(cell)))


def _notice_lookalikes(keys: Iterable[str], reading: Reading) -> None:
    first: dict[str, str] = {}
    for key in keys:
        if (other := first.setdefault(_letters(key), key)) != key:
            reading.notice(f"`{other}` and `{key}` were read as two series. Check the spelling.")
            return


def _is_stacked(labels: list[Cell], headings: list[str]) -> bool:
    """Whether the periods start again under each heading."""
    return len(set(zip(labels, headings, strict=True))) >= 1.5 * len(set(labels))


def _check_other_rows(
    grid: Grid, header: int, rows: list[int], period: int, values: list[int], reading: Reading
) -> list[str]:
    """Let no number be lost with a row that has no period. Gives the heading over each row."""
    dated = set(rows)
    headings = []
    heading = ""
    for row in range(header + 1, len(grid.rows)):
        label = as_text(grid.rows[row][period])
        cells = [grid.rows[row][column] for column in values]
        inside = rows[0] < row < rows[-1]
        if row in dated:
            headings.append(heading)
        elif any(map(is_number, cells)):
            summary = SUMMARY.fullmatch(plain(label))
            if not summary and (inside or re.match(r"\W*\w?\d", label)):
                what = f"{shown(label)} is not a period" if label else "no period"
                raise reading.error(
                    Kind.UNREADABLE_PERIOD,
                    f"{grid.place(row)} has values, but {what}.",
                    SPELLINGS,
                    place=grid.place(row),
                    value=label,
                )
            titled = f" ({shown(label)})" if label else ""
            reading.notice(f"{grid.place(row)}{titled} has no period, and was left out.")
        elif all(is_missing(cell, reading) for cell in cells):
            heading = next((as_name(cell) for cell in grid.rows[row] if cell != ""), heading)
        elif inside and label[:1] != "#" and cells != [grid.rows[header][c] for c in values]:
            raise reading.error(
                Kind.SEVERAL_TABLES,
                f"{grid.place(row)} has other names than {grid.place(header)}, between periods.",
                "keep one table in a file, with the series side by side.",
            )
    return headings


def refuse_unnamed(
    grid: Grid, rows: list[int], unnamed: list[int], period: int, reading: Reading
) -> None:
    for column in unnamed:
        filled = [row for row in rows if not is_missing(grid.rows[row][column], reading)]
        row_numbers = column == 0 and all(as_text(grid.rows[r][0]).isdigit() for r in rows)
        if filled and not row_numbers:
            hint = "name the column in the header, or delete it."
            if grid.separator == "," and column > period:
                hint += " Numbers with a comma in them need quotes, or semicolons between cells."
            raise reading.error(
                Kind.UNNAMED_COLUMN,
                f"{grid.place(filled[0])} has {shown(grid.rows[filled[0]][column])} in column "
                f"{column + 1}, which has no name.",
                hint,
            )


def _refuse_second_calendar(
    grid: Grid, rows: list[int], period: int, text: list[int], numeric: list[int], reading: Reading
) -> None:
    """Tables side by side, each with its own dates, must not be read against one of them."""
    for column in text if reading.period_column is None else ():
        left, right = sorted((period, column))
        if not (any(left < c < right for c in numeric) and any(c > right for c in numeric)):
            continue
        for row in rows:
            own, other = grid.rows[row][period], grid.rows[row][column]
            if read_label(other) and read_label(other) != read_label(own):
                raise reading.error(
                    Kind.SEVERAL_TABLES,
                    f"{grid.place(row)} has two periods, {shown(own)} and {shown(other)}.",
                    "keep one column of periods, or name the one that dates every series with "
                    "period_column=.",
                    keyword="period_column",
                )


def notice_short_rows(
    grid: Grid, rows: Sequence[int], values: Sequence[int], reading: Reading
) -> None:
    widths = grid.widths
    short = [row for row in rows if widths and values and widths[row] <= values[-1]]
    if short:
        reading.notice(
            f"{grid.place(short[0])} has fewer cells than the header. The last ones were taken "
            "as missing: check that none was dropped from the middle."
        )


def _periods_across(grid: Grid, header: int, reading: Reading) -> Table:
    top = grid.rows[header]
    dated = [column for column, label in enumerate(read_labels(top)) if label]
    rows, sections = [], []
    section = ""
    for row in range(header + 1, len(grid.rows)):
        cells = [grid.rows[row][column] for column in dated]
        if all(cell == "" for cell in cells):
            section = next((as_name(cell) for cell in grid.rows[row] if cell != ""), section)
        elif cells == [top[column] for column in dated]:
            continue
        elif all(read_label(cell) and not is_number(cell) for cell in cells if cell != ""):
            raise reading.error(
                Kind.SEVERAL_TABLES,
                f"{grid.place(row)} has other periods than {grid.place(header)}.",
                "keep one table in a file.",
            )
        elif holds_text(cells, reading):
            reading.notice(f"{grid.place(row)} holds text, and was left out.")
        else:
            rows.append(row)
            sections.append(section)
    if not rows:
        raise reading.error(Kind.NO_DATA, "no period has a number under it.", "check the export.")
    notice_short_rows(grid, rows, dated, reading)
    naming = _naming_columns(grid, header, rows, dated, reading)
    candidates = [[grid.rows[row][column] for row in rows] for column in naming]
    chosen = telling_apart(sections, candidates) or [0]
    names = [",".join(as_name(candidates[c][n]) for c in chosen) for n in range(len(rows))]
    if "" in names:
        where = grid.place(rows[names.index("")])
        raise reading.error(Kind.UNNAMED_COLUMN, f"{where} has values but no name.", "name it.")

    def place(slot: int) -> str:
        return f"{grid.place(header)}, column {dated[slot] + 1}"

    def cell_place(row: int, name: str, slot: int) -> str:
        return f"{grid.place(row)} (`{name}`), column {shown(top[dated[slot]])}"

    series = [
        RawSeries(
            name,
            range(len(dated)),
            [grid.rows[row][column] for column in dated],
            partial(cell_place, row, name),
        )
        for name, row in zip(with_sections(names, sections, reading), rows, strict=True)
    ]
    return Table([top[column] for column in dated], place, series)


def _naming_columns(
    grid: Grid, header: int, rows: list[int], dated: list[int], reading: Reading
) -> list[int]:
    """The columns without a period, those of text first. None may hide a period's values."""
    text, codes = [], []
    for column in sorted(set(range(len(grid.rows[header]))) - set(dated)):
        cells = [grid.rows[row][column] for row in rows]
        label = as_text(grid.rows[header][column])
        if holds_text(cells, reading):
            text.append(column)
        elif not any(map(is_number, cells)):
            continue
        elif column < dated[0] and not re.search(r"\d", label):
            codes.append(column)
        elif SUMMARY.fullmatch(plain(label)) or (column > dated[-1] and label[:3].isalpha()):
            reading.notice(f"column {shown(label)} is not a period, and was left out.")
        else:
            what = f"{shown(label)} is not a period" if label else "no period"
            raise reading.error(
                Kind.UNREADABLE_PERIOD,
                f"column {column + 1} has values, but {what} ({grid.place(header)}).",
                SPELLINGS,
            )
    if not text + codes:
        raise reading.error(
            Kind.NO_HEADER, "the series have no names.", "add a first column that names each row."
        )
    return text + codes
