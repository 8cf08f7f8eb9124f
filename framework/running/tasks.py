"""One command at work: the file at that point, the options, and the result so far."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import pandas as pd
from attrs import define, evolve, field

from ..api.model import Model, calibrated_of, model_of
from ..api.solution import Solution
from ..dynare.contents import ModFile
from ..dynare.estimation import Names
from ..dynare.importing import in_force
from ..dynare.language.commands import Command
from ..dynare.language.values import Unknown, missing_values
from ..dynare.reading import Reader
from ..dynare.shock_paths import Paths
from ..expressions.tree import Name
from ..solve.solved import Solved
from ..support import listing, raise_all, shortened, unknown
from .results import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 36


@define
class Memory:
    """What earlier commands have left for later ones. `draws` and `progress` are the user's."""

    reader: Reader
    draws: int | None
    progress: bool
    settings: dict[str, Command] = field(factory=dict)  # the last `histval`, `osr_params`, ...
    history: dict[tuple[str, int], float | Unknown] | None = None  # the levels in `histval`
    lost_history: str = ""  # the skipped command that would have set them
    smoothed: pd.DataFrame | None = None  # the last variables and shocks, if they are plain levels
    numbers: dict[str, list[tuple[tuple[str, ...], list[float | Unknown]]]] = field(factory=dict)
    estimates: dict[str, pd.Series] = field(factory=dict)  # by Dynare's `parameter_set`
    # At the last `perfect_foresight_setup`: the start, `histval`, the shocks' levels and the end
    boundaries: (
        tuple[dict[str, float], dict[Name, float], pd.DataFrame, dict[str, float]] | None
    ) = None
    surprises: Paths = field(factory=dict)  # at the last `occbin_setup`


@define(slots=False)
class Task:
    memory: Memory
    command: Command
    tables: dict[str, Table] = field(factory=dict)
    figures: dict[str, Callable[[], Figure]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    data: pd.DataFrame | None = None  # if the file has saved them itself
    names: Names = field(factory=Names)  # of the parameters that hold the sizes of shocks

    @property
    def file(self) -> ModFile:
        return self.memory.reader.file

    @cached_property
    def lasting(self) -> Command:
        """The command, with the options that earlier ones have left in force."""
        return evolve(self.command, options={**self.file.options, **self.command.options})

    @cached_property
    def model(self) -> Model:
        return self.built(None)

    @cached_property
    def solved(self) -> Solved:
        return calibrated_of(self.model).solve()

    @property
    def solution(self) -> Solution:
        return Solution(self.model, self.solved)

    def built(self, using_data: Command | None) -> Model:
        """The model in force. `using_data` is the command that says how it meets data."""
        calibrated, self.names = in_force(self.file, self.command, using_data)
        return model_of(calibrated)

    @cached_property
    def variables(self) -> list[str]:
        """Those that the command lists, or else all, in the order of their declaration."""
        declared = self.file.names("variable")
        strangers = [name for name in self.command.names if name not in declared]
        raise_all([unknown("variable", name, declared, "the file") for name in strangers])
        return list(self.command.names) or declared

    def add(self, name: str, title: str, values: pd.DataFrame, printed: bool = True) -> None:
        self.tables[name] = Table(title, values, printed and not self.lasting.is_on("noprint"))

    def draw(self, name: str, title: str, paths: pd.DataFrame | Mapping[str, pd.DataFrame]) -> None:
        shown = list(paths if isinstance(paths, pd.DataFrame) else next(iter(paths.values())))
        if len(shown) > _MOST_PANELS:
            title += f" (the first {_MOST_PANELS} of {len(shown)})"
        if shown:
            draw = partial(self.model.plot, paths, variables=shown[:_MOST_PANELS], title=title)
            self.figures[name] = draw

    def set_parameters(self, values: pd.Series) -> None:
        """For later commands, even where the user has supplied a number."""
        workspace = self.file.workspace
        workspace.supplied = {k: v for k, v in workspace.supplied.items() if k not in values}
        for name in values.index.intersection(list(workspace.parameters)):
            workspace.write(name, float(values[name]))

    def fields(self, name: str) -> dict[str, str]:
        """What MATLAB has written to the fields within `options_.<name>`."""
        return {k: v for k, v in self.file.options.items() if k.startswith(f"{name}.")}

    def name_options(self, options: Mapping[str, str], handled: Collection[str]) -> None:
        """Each option is applied, changes no answer, or is named here."""
        rest = [
            f"{k}={shortened(v, 30)}".rstrip("=") for k, v in options.items() if k not in handled
        ]
        if rest:
            self.notes.append(f"Not applied: {listing(rest, 40)}.")


def numbers(name: str, values: Sequence[float | Unknown]) -> list[float]:
    raise_all(missing_values((name, x) for x in values if isinstance(x, Unknown)))
    return [x for x in values if isinstance(x, float)]
