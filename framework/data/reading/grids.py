"""What the steps of reading hand to each other, and the limits that they keep."""

from collections.abc import Callable, Sequence

from attrs import field, frozen

from ...support import Kind, ModelError

MEGABYTE = 1_000_000
MOST_BYTES = 20 * MEGABYTE
MOST_UNPACKED_BYTES = 50 * MEGABYTE
MOST_CELLS = 5_000_000
MOST_COLUMNS = 20_000
MOST_PERIODS = 100_000

Cell = str | float
"""Trimmed text, or a number that a workbook or a DataFrame already holds as one."""
NameCheck = Callable[[Sequence[str]], list[ModelError]]


@frozen(kw_only=True)
class Reading:
    """The options of one reading, and the notices to give if it succeeds."""

    source: str
    sheet: str | int | None = None  # a number counts from 1
    cell_range: str | None = None
    percent_as_shown: bool = True
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    frequency: str | None = None
    header_line: int | None = None
    period_column: str | None = None
    columns: tuple[str, ...] | None = None
    check_names: NameCheck | None = None
    missing: frozenset[Cell] = frozenset()
    notices: list[str] = field(factory=list)

    def error(self, kind: Kind, message: str, hint: str, **values: object) -> ModelError:
        return ModelError(f"in {self.source}, {message}", kind=kind, hint=hint, values=values)

    def notice(self, message: str) -> None:
        self.notices.append(f"In {self.source}, {message}")

    def too_large(self, what: str, limit: str) -> ModelError:
        return ModelError(
            f"{self.source} {what}, past the limit of {limit}.",
            kind=Kind.DATA_TOO_LARGE,
            hint="keep only the series and periods that the model needs.",
        )

    def check_cells(self, count: int) -> None:
        if count > MOST_CELLS:
            raise self.too_large(f"spans at least {count:,} cells", f"{MOST_CELLS:,}")


@frozen
class Grid:
    """The rows that are not empty, all of one length, with the line of each in the file."""

    rows: list[list[Cell]]
    lines: list[int]
    widths: list[int] | None = None  # as written, where a short row is a sign of damage
    separator: str | None = None
    unit: str = "line"

    def column(self, position: int) -> list[Cell]:
        return [row[position] for row in self.rows]

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"


@frozen
class RawSeries:
    """One series before its cells are read. `slots` are positions among the table's labels."""

    name: str
    slots: Sequence[int]
    cells: Sequence[Cell]
    place: Callable[[int], str]  # of a slot


@frozen
class Table:
    """Series that share labels of periods, which may repeat and come in any order."""

    labels: Sequence[Cell]
    place: Callable[[int], str]  # of a label
    series: list[RawSeries]
    separator: str | None = None
    flagged: bool = False  # letters may follow a number, as in Eurostat's `3.5 p`


def padded(rows: list[list[Cell]], reading: Reading) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    if width > MOST_COLUMNS:
        raise reading.too_large(f"has {width:,} columns", f"{MOST_COLUMNS:,}")
    reading.check_cells(width * len(rows))
    return [row + [""] * (width - len(row)) for row in rows]


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def shown(cell: Cell) -> str:
    """A cell as a message quotes it: short, and without control characters."""
    text = "".join(c if c.isprintable() else " " for c in as_text(cell)[:61])
    return f"`{text[:57]}...`" if len(text) > 60 else f"`{text}`"
