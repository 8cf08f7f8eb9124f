"""Going through a file's commands."""

import warnings
from collections.abc import Callable, Iterator, Mapping

from ..dynare.language import keywords
from ..dynare.language.commands import Command
from ..dynare.language.values import Unknown, Workspace
from ..dynare.reading import Reader, Text
from ..support import (
    FilePath,
    ModelError,
    ModelWarning,
    as_mapping,
    as_path,
    finite_number,
    warn,
    whole_number,
)
from . import estimating, foresight, rules, settings, simulating, solving
from .results import CommandResult, ModRun, Skipped, closing_lines
from .tasks import Memory, Task

_COMMANDS: dict[str, Callable[[Task], None]] = {
    "steady": solving.steady,
    "check": solving.check,
    "stoch_simul": solving.stoch_simul,
    "forecast": simulating.forecast,
    "occbin_solver": simulating.occbin_solver,
    "estimation": estimating.estimation,
    "calib_smoother": estimating.calib_smoother,
    "shock_decomposition": estimating.shock_decomposition,
    "osr": rules.osr,
    "perfect_foresight_setup": foresight.setup,
    "perfect_foresight_solver": foresight.solver,
    "simul": foresight.solver,
}
_DRAWN_ALREADY = ("occbin_graph", "return")
_ESTIMATING = ("estimation", "method_of_moments", "dynare_sensitivity", "sensitivity")


def run_mod(
    path: FilePath,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, object] | None = None,
    draws: int | None = None,
    progress: bool = True,
) -> ModRun:
    """Run the commands of a Dynare file, each on the model as it stands at that line.

    A command that fails is listed in `ModRun.skipped` with its error, and the run continues. One
    `ModelWarning` lists everything that was skipped or not applied. If no command gives a result,
    the first error is raised.

    Parameters
    ----------
    path
        The .mod file.
    parameters
        Values that replace every value that the file assigns to these parameters.
    defines
        The values of macro variables, as Dynare's ``-D`` sets them.
    draws
        The largest number of steps in each chain of an `estimation`, whatever its `mh_replic`.
    progress
        Whether to show the progress of long commands.

    Returns
    -------
    ModRun
        The tables of each command, and the list of skipped commands.
    """
    runner = Runner(path, parameters, defines, draws, progress)
    for _ in runner.results():
        pass
    run = runner.finished()
    notes = [f"`{r.command}` ({r.where}): {note}" for r in run.results for note in r.notes]
    if lines := [*dict.fromkeys(notes), *closing_lines(run)]:
        warn("\n- ".join([f"running {run.name}:", *lines]))
    return run


class Runner:
    def __init__(
        self,
        path: FilePath,
        parameters: Mapping[str, object] | None,
        defines: Mapping[str, object] | None,
        draws: int | None,
        progress: bool,
    ) -> None:
        given = as_mapping(parameters, "parameters")
        self._supplied = {name: finite_number(value, name) for name, value in given.items()}
        text = Text.of(as_path(path, "model.mod"), as_mapping(defines, "defines"))
        self._reader = Reader(text, Workspace(self._supplied, only_missing=False))
        draws = None if draws is None else whole_number(draws, "draws", least=0)
        self._memory = Memory(self._reader, draws, progress)
        self._results: list[CommandResult] = []
        self._skipped: list[Skipped] = []
        self._errors: list[ModelError] = []

    def results(self) -> Iterator[CommandResult]:
        """Each as soon as it is there."""
        try:
            for command in self._reader.commands():
                if command.word in settings.SETTINGS and not self._reader.is_in_doubt:
                    settings.keep(self._memory, command)
                elif result := self._result(command):
                    self._results.append(result)
                    yield result
        except ModelError as error:
            self._errors.append(error)
            self._skipped.append(Skipped("the rest", self._reader.file.path.name, str(error), True))

    def finished(self) -> ModRun:
        file = self._reader.file
        if self._errors and not self._results:
            raise self._errors[0]
        if not self._results and not self._skipped:
            file.notices.add("there is no command to run in", file.path.name)
        for name in self._supplied.keys() - file.workspace.used:
            file.notices.add("given a value, but not used", name)
        notes = tuple(file.notices.lines())
        return ModRun(file.path.name, tuple(self._results), tuple(self._skipped), notes)

    def _result(self, command: Command) -> CommandResult | None:
        word, where = command.word, str(command.place)
        if word in keywords.COMPUTING:
            self._reader.matlab.results.clear()
        if word == "smoother2histval" and not self._reader.is_in_doubt:
            if settings.take_smoothed_history(self._memory, command):
                return None
        elif word in _DRAWN_ALREADY:
            return None
        if word not in _COMMANDS or self._reader.is_in_doubt:
            doubt = "it stands in a condition or loop of MATLAB that cannot be followed."
            self._skip(command, doubt if self._reader.is_in_doubt else "it is not supported.")
            return None
        task = Task(self._memory, command)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            try:
                _COMMANDS[word](task)
            except ModelError as error:
                self._errors.append(error)
                self._skip(command, str(error), failed=True)
                return None
        told = [str(each.message) for each in caught if each.category is ModelWarning]
        notes = tuple(dict.fromkeys([*task.notes, *told]))
        if not task.tables and not notes:  # it only set something up
            return None
        return CommandResult(word, where, task.model, notes, task.tables, task.figures)

    def _skip(self, command: Command, reason: str, failed: bool = False) -> None:
        """What it would have set is not known to later commands."""
        word, place, file = command.word, command.place, self._reader.file
        self._skipped.append(Skipped(word, str(place), reason, failed))
        subjects = list(file.estimation.priors.entries) if word in _ESTIMATING else []
        if word == "osr" and (chosen := self._memory.settings.get("osr_params")):
            subjects = [(name,) for name in chosen.names]
        if word in ("histval", "histval_file", "smoother2histval"):
            self._memory.lost_history = f"`{word}` ({place})"
        if word in (*_ESTIMATING, "calib_smoother"):
            self._memory.smoothed = None
        if word in _ESTIMATING:
            self._memory.estimates = {}
        for subject in subjects:
            unset = Unknown(subject[0], place, f"is set by `{word}`, which gave no result")
            if subject[0] in file.workspace.parameters:
                file.workspace.write(subject[0], unset)
            else:
                file.sizes.set_covariance(subject[0], subject[-1], unset, place)
