"""All that a file says about estimation, as the defaults that its model carries."""

import re
from collections.abc import Mapping
from pathlib import Path

from attrs import define, evolve, field

from ..assemble.estimable import Covariance, EstimationDefaults, estimable
from ..assemble.system import System
from ..expressions.parser import syntax
from ..expressions.tree import FUNCTIONS, Expression, Name, Operation, rebuilt
from ..support import Kind, ModelError, shortened
from .data_options import NOT_APPLIED, data_options, datafile, file_named
from .language.commands import Command
from .language.definitions import Definition, function_call
from .language.grammar import CALL, parse, variables_in
from .language.keywords import ESTIMATION_BLOCKS, USING_DATA
from .language.source import Notices
from .language.statements import Statement
from .language.values import Unknown, Value, Workspace
from .mode_file import read_mode
from .priors import Priors, Subject

_TREND = re.compile(r"(\w+)\s*(\(.*\))\s*", re.DOTALL)


@define
class Estimation:
    """What is in force for estimation. As in Dynare, an option lasts until a command changes it."""

    kinds: Mapping[str, str]
    workspace: Workspace
    notices: Notices
    observed: list[str] = field(factory=list)
    slopes: dict[str, Definition] = field(factory=dict)  # of `observation_trends`
    options: dict[str, str] = field(factory=dict)
    saved_modes: dict[str, dict[Subject, float]] = field(factory=dict)  # by the name of the file
    priors: Priors = field(init=False)

    def __attrs_post_init__(self) -> None:
        self.priors = Priors(self.kinds, self.workspace)

    def read(self, statement: Statement) -> None:
        if statement.word in ESTIMATION_BLOCKS:
            self.priors.read(statement, self.notices)
            return
        if statement.word not in ("varobs", "observation_trends"):
            self.notices.add(NOT_APPLIED, statement.word, statement.place)
            return
        for entry in statement.body if statement.word != "varobs" else [statement]:
            try:
                if entry.word == "varobs":
                    self.observed = list(dict.fromkeys(variables_in(entry, self.kinds)))
                else:
                    self._read_trend(entry)
            except ModelError as error:
                heading = f"not kept for estimation, as {error.message.rstrip('.')}"
                self.notices.add(heading, shortened(entry.text, 30), entry.place)

    def note(self, command: Command) -> None:
        """Keep those of its options that bear on later commands."""
        lasting = command.options.keys() if command.word in USING_DATA else {"loglinear"}
        self.options |= {name: text for name, text in command.options.items() if name in lasting}

    def at(self, command: Command | None, folder: Path) -> "Request":
        """What `command` asks for. One that uses no data takes the options of earlier ones."""
        priors, searches = self.priors, True
        if command:
            own = command.options if command.word in USING_DATA else {}
            command = evolve(command, options={**self.options, **own})
        if command and command.word == "estimation":
            searches = command.options.get("mode_compute") != "0"
            if path := file_named(command, "mode_file", folder):
                try:
                    mode = self.saved_modes.get(path.name.removesuffix(".mat"))
                    mode = mode or read_mode(path, priors.in_order())
                    priors = priors.starting_at(mode, self.notices)
                except ModelError as error:
                    heading = f"`mode_file` is not used, as {error.message.rstrip('.')}"
                    self.notices.add(heading, shortened(path.name, 60), command.place)
                    searches = True
        return Request(self, command, folder, priors, searches)

    def _read_trend(self, entry: Statement) -> None:
        found = _TREND.fullmatch(entry.text)
        if not found or self.kinds.get(found[1]) != "variable":
            raise syntax("a trend is written as `variable (slope)`.", "")
        (slope,) = parse(found[2], "fields")[:1]
        self.slopes[found[1]] = Definition(self._in_parameters(slope), entry.place)

    def _in_parameters(self, node: Expression) -> Expression:
        if isinstance(node, Name) and self.kinds.get(node.name) != "parameter":
            raise syntax(f"`{node.name}` is not a parameter.", "")
        node = rebuilt(node, self._in_parameters)
        if not isinstance(node, Operation) or not node.operator.endswith(CALL):
            return node
        if (name := node.operator.removesuffix(CALL)).lower() not in FUNCTIONS:
            raise syntax(f"`{name}` is not a function of equations.", "")
        return function_call(name.lower(), node.operands)


@define
class Names:
    """The parameters that the builder has made, by what they hold."""

    sizes: dict[Subject, str] = field(factory=dict)  # standard deviations and correlations
    slopes: dict[str, str] = field(factory=dict)
    covariances: list[Covariance] = field(factory=list)


@define
class Request:
    """The estimation at one command."""

    estimation: Estimation
    command: Command | None
    folder: Path
    priors: Priors
    searches: bool

    def starts(self, cut: Command | None) -> dict[Subject, float]:
        """Values for what the file estimates and gives no other value, for the model at `cut`."""
        kinds, value = self.estimation.kinds, self.estimation.workspace.value
        return {
            subject: start
            for subject, start in self.priors.starts().items()
            if cut is None
            or cut.word == "estimation"
            or (kinds[subject[0]] == "parameter" and _was_never_set(value(subject[0])))
        }

    def defaults(self, system: System, names: Names) -> EstimationDefaults:
        found, command = self.estimation, self.command
        priors = self.priors.by_parameter(
            names.sizes, estimable(system), found.notices, all_started=not self.searches
        )
        for variable, slope in found.slopes.items():
            if names.slopes[variable] not in system.parameters:
                found.notices.add(NOT_APPLIED, f"the trend of {variable}", slope.place)
        defaults = EstimationDefaults(
            errors=tuple(
                pair for pair in names.sizes.items() if found.kinds[pair[0][0]] == "variable"
            ),
            slopes=tuple(pair for pair in names.slopes.items() if pair[1] in system.parameters),
            covariances=tuple(names.covariances),
        ).replaced(system, found.observed, priors)
        if command is None or not (command.word in USING_DATA or "datafile" in command.options):
            return defaults
        options, file = data_options(command, found.notices), datafile(command, self.folder)
        return evolve(defaults, options=options, datafile=file, searches=self.searches)


def _was_never_set(value: Value | None) -> bool:
    return isinstance(value, Unknown) and value.kind == Kind.MISSING_PARAMETER
