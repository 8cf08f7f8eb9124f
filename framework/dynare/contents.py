"""What is in force at one point of a file: its names, its blocks and its numbers."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from attrs import define, field

from ..expressions.tree import Expression
from .estimation import Estimation
from .language.commands import Command
from .language.grammar import Pairs
from .language.source import Notices, Place
from .language.statements import Statement
from .language.values import Unknown, Value, Workspace
from .matlab.programs import Folder
from .shocks import Sizes


class Growth(NamedTuple):
    """The growth factor of a trend, or the deflator of a variable. One `in_logs` is added."""

    written: Expression
    in_logs: bool
    place: Place


@define
class ModFile:
    path: Path
    workspace: Workspace
    notices: Notices
    kinds: dict[str, str] = field(factory=dict)  # variable, shock, parameter or trend
    places: dict[str, Place] = field(factory=dict)  # of a declaration, or of the last value
    attributes: dict[str, Pairs] = field(factory=dict)
    predetermined: set[str] = field(factory=set)
    deterministic: set[str] = field(factory=set)  # the shocks of `varexo_det`
    growth: dict[str, Growth] = field(factory=dict)
    external: set[str] = field(factory=set)  # the functions of `external_function`
    models: list[Statement] = field(factory=list)
    steady_states: list[Statement] = field(factory=list)
    constraints: list[Statement] = field(factory=list)
    objective: Statement | None = None  # `planner_objective`
    planning: Command | None = None  # the first that declares a planner
    initial: dict[str, Value] = field(factory=dict)  # from `initval`, `endval` and `steady`
    unchecked: Place | None = None  # of `nocheck`, or of `diffuse_filter`, which implies it
    sources: dict[str, frozenset[str]] = field(factory=dict)  # the parameters that a value read
    shared: dict[str, Any] = field(factory=dict)  # MATLAB's globals, for a steady-state file
    on_path: list[Path] = field(factory=list)  # the folders of `addpath`
    options: dict[str, str] = field(factory=dict)  # those of `stoch_simul`, which last
    sizes: Sizes = field(init=False)
    estimation: Estimation = field(init=False)

    def __attrs_post_init__(self) -> None:
        self.sizes = Sizes(self.kinds, self.notices)
        self.estimation = Estimation(self.kinds, self.workspace, self.notices)

    def meaning(self, name: str) -> str:
        return self.attributes.get(name, {}).get("long_name", "")

    def names(self, kind: str) -> list[str]:
        return [name for name, its_kind in self.kinds.items() if its_kind == kind]

    @property
    def random_shocks(self) -> list[str]:
        return [name for name in self.names("shock") if name not in self.deterministic]

    @property
    def instruments(self) -> list[str]:
        return (
            re.findall(r"\w+", self.planning.options.get("instruments", ""))
            if self.planning
            else []
        )

    @property
    def is_linear(self) -> bool:
        """Whether the file says so."""
        return any(re.search(r"(?i)\blinear\b", block.code) for block in self.models)

    @property
    def steady_program(self) -> str:
        """The function that Dynare calls for the steady state, if its file is there."""
        return f"{self.path.stem}_steadystate"

    def folder(self) -> Folder:
        return Folder(self.path.parent, self.on_path)

    def value(self, name: str) -> Value | None:
        """A variable or shock stands for its level."""
        if self.kinds.get(name) in ("variable", "shock"):
            level = self.initial.get(name, 0.0)
            return self.workspace.or_supplied(name, level) if isinstance(level, Unknown) else level
        return self.workspace.value(name)

    def sources_of(self, names: Iterable[str]) -> frozenset[str]:
        """The parameters that a value follows from, if it was worked out from `names`."""
        names = set(names)
        direct = frozenset(name for name in names if self.kinds.get(name) == "parameter")
        return direct.union(*(self.sources.get(name, ()) for name in names))

    def without_shocks(self) -> ModFile:
        """A copy that later statements leave alone. It is enough for a steady state."""
        other = copy.copy(self)
        other.workspace, other.notices = self.workspace.copy(), Notices(self.path.name)
        other.kinds, other.initial = dict(self.kinds), dict(self.initial)
        other.__attrs_post_init__()
        return other
