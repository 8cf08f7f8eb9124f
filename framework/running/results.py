"""What the commands of a file gave, as tables, text and files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd
from attrs import field, frozen

from ..api.model import Model
from ..present.text.tables import frame_text, write_csv
from ..support import FilePath, as_path, counted, listing, make_folder, unknown, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..present.html.page import Content

MOST_FIGURES = 60  # in one run
MOST_RESULTS_ON_PAGE = 50


class Table(NamedTuple):
    """One that is not `printed` is too long for the screen, or the file has `noprint`."""

    title: str
    values: pd.DataFrame
    printed: bool = True


class Skipped(NamedTuple):
    """A command of a Dynare file that gave no result.

    Attributes
    ----------
    command
        The name of the command.
    where
        Its file and line.
    reason
        Why it gave no result.
    failed
        True if the command was run and raised an error, and False if it was not run.
    """

    command: str
    where: str
    reason: str
    failed: bool = False

    def __str__(self) -> str:
        return f"`{self.command}` ({self.where}): {self.reason}"


@frozen(eq=False, repr=False)
class CommandResult:
    """The result of one command of a Dynare file. ``result["moments"]`` is one of its `tables`.

    Attributes
    ----------
    command
        The name of the command.
    where
        Its file and line.
    model
        The model at that line, with any parameter values that the command found.
    notes
        The options that were not applied, and anything else that affects the numbers.
    """

    command: str
    where: str
    model: Model
    notes: tuple[str, ...]
    _tables: Mapping[str, Table]
    _figures: Mapping[str, Callable[[], Figure]] = field(factory=dict)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """A copy of each table by name, in the units of the file's variables."""
        return {name: table.values.copy() for name, table in self._tables.items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise unknown("table", name, self._tables, f"the result of `{self.command}`")
        return self._tables[name].values.copy()

    def __str__(self) -> str:
        parts = [f"=== {self.command} ({self.where}) ==="]
        for title, values, printed in self._tables.values():
            parts += [f"{title}\n{frame_text(values, _digits)}"] if printed else []
        if rest := [name for name, table in self._tables.items() if not table.printed]:
            parts.append(f"Computed, and not printed: {', '.join(rest)}.")
        return "\n\n".join([*parts, *(f"Note: {note}" for note in self.notes)])

    def __repr__(self) -> str:
        return f"<Result of {self.command} ({self.where}): {', '.join(self._tables)}>"


@frozen(eq=False, repr=False)
class ModRun:
    """The results of `run_mod`. ``run["stoch_simul"]`` is the last result of that command.

    Attributes
    ----------
    name
        The name of the file.
    results
        A `CommandResult` for each command that gave one, in the order of the file.
    skipped
        The other commands, each with its `command`, `where`, `reason`, and whether it `failed`.
    notes
        What else was ignored or assumed when the file was read.
    """

    name: str
    results: tuple[CommandResult, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[str, ...]

    def __getitem__(self, command: str) -> CommandResult:
        found = {result.command: result for result in self.results}
        if command not in found:
            raise unknown("result", command, found, f"the run of {self.name}")
        return found[command]

    def write(self, folder: FilePath) -> None:
        """Write each table as CSV, each figure as PNG, and the page `index.html` into `folder`."""
        from ..present.html.page import Subpart, write_page
        from ..present.plots.figures import save_figure

        make_folder(folder := as_path(folder, "results"))
        parts: list[tuple[str, Content]] = []
        drawn, older = 0, {path.name for path in folder.glob("[0-9]*_*.*")}
        for number, result in enumerate(self.results, 1):
            stem = f"{number:0{len(str(len(self.results)))}}_{result.command}"
            content: list[Content] = list(result.notes)
            for name, (title, values, _) in result._tables.items():  # noqa: SLF001
                write_csv(values, folder / f"{stem}_{name}.csv")
                older.discard(f"{stem}_{name}.csv")
                is_long = len(values) > 300
                content.append(Subpart(title, f"See {stem}_{name}.csv." if is_long else values))
            for name, draw in result._figures.items():  # noqa: SLF001
                if (drawn := drawn + 1) <= MOST_FIGURES:
                    content.append(figure := draw())
                    save_figure(figure, folder / f"{stem}_{name}.png")
                    older.discard(f"{stem}_{name}.png")
            parts.append((f"{number}. {result.command} ({result.where})", content))
        limits = [f"Only the first {MOST_FIGURES} figures are drawn."] * (drawn > MOST_FIGURES)
        if len(parts) > MOST_RESULTS_ON_PAGE:
            limits.append(f"After the first {MOST_RESULTS_ON_PAGE}, results are only in the CSVs.")
        ending = [*closing_lines(self), *limits]
        parts[MOST_RESULTS_ON_PAGE:] = [("What was skipped", ending or "Nothing.")]
        write_page(folder / "index.html", self.name, parts)
        if older:
            warn(f"The folder also holds {listing(sorted(older))}, which this run did not write.")

    def __str__(self) -> str:
        return "\n\n".join([*map(str, self.results), closing_text(self)])

    def __repr__(self) -> str:
        results = counted(len(self.results), "result")
        return f"<Run of {self.name}: {results}, {len(self.skipped)} skipped>"


def closing_lines(run: ModRun) -> Iterator[str]:
    yield from map(str, dict.fromkeys(run.skipped))
    yield from (note[0].upper() + note[1:] for note in run.notes)


def closing_text(run: ModRun) -> str:
    lines = ["- " + line.replace("\n", "\n  ") for line in closing_lines(run)]
    return "\n".join(["=== skipped or ignored ===", "", *(lines or ["Nothing."])])


def _digits(value: float) -> str:
    """Six decimals, as Dynare prints them, unless they would hide the number."""
    is_plain = 1e-4 <= abs(value) < 1e9 or abs(value) < 1e-12
    return f"{round(value, 6) + 0.0:.6f}" if is_plain else f"{value:.3e}"
