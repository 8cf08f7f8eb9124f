"""`perfect_foresight_solver` and `simul`: a path between the levels that the file has set."""

import numpy as np
import pandas as pd

from ..api.model import calibrated_of
from ..dynare.language.values import Value
from ..dynare.options import SAME_SOLUTION
from ..dynare.shock_paths import path_values
from ..expressions.tree import Name
from ..solve.foresight.paths import check_size, path_between
from ..support import Kind, ModelError, listing, warn
from .tasks import Task, numbers

_SAME_PATH = SAME_SOLUTION | {"lmmcp", "robust_lin_solve", "minimal_solving_periods"}


def setup(task: Task) -> None:
    """Later changes of levels and of shocks do not reach the solver, but those of parameters do."""
    file, reader, memory = task.file, task.memory.reader, task.memory
    memory.boundaries = reader.path_edit = None
    if task.command.word != "simul":
        task.name_options(task.command.options, _SAME_PATH)
    if memory.lost_history or "datafile" in task.command.options:
        source = memory.lost_history or "`datafile`"
        raise ModelError(
            f"the start of the path is set by {source}, which is not followed.",
            kind=Kind.SYNTAX,
            hint="write it as a `histval` block.",
        )
    if not (periods := task.lasting.count("periods", 0)):
        raise task.command.place.error(
            "the path has no periods.", Kind.SYNTAX, "add `periods=200`."
        )
    check_size(calibrated_of(task.model), periods)
    given = reader.levels.set_parameters()  # Dynare goes through `steady_state_model` here
    names = [*file.names("variable"), *file.names("shock")]
    end: dict[str, Value] = {n: given.get(n, reader.levels.value(n)) or 0.0 for n in names}
    start = reader.before_endval if reader.endval else end
    if memory.history is not None:
        start = dict.fromkeys(names, 0.0)  # as in Dynare, whatever `histval` leaves out
    paths = {name: path_values(name, path, periods) for name, path in file.sizes.paths.items()}
    if longer := [
        n for n, given in file.sizes.paths.items() if max(p.last for p in given) > periods
    ]:
        warn(f"The values of {listing(longer)} after period {periods} are left out.")
    first, last = ({n: numbers(n, [x])[0] for n, x in each.items()} for each in (start, end))
    history = {Name(*key): numbers(key[0], [x])[0] for key, x in (memory.history or {}).items()}
    shocks = pd.DataFrame({n: paths.get(n, np.nan) for n in file.names("shock")}, range(periods))
    memory.boundaries = first, history, shocks.fillna(last), last


def solver(task: Task) -> None:
    task.name_options(task.command.options, _SAME_PATH)
    if task.command.word == "simul":
        setup(task)
    if task.memory.boundaries is None:
        message = "there is no `perfect_foresight_setup` above it that worked."
        raise task.command.place.error(message, Kind.SYNTAX, "add or correct that.")
    if place := task.memory.reader.path_edit:
        message = "MATLAB writes into the path that was set up, which is not followed."
        raise place.error(message, Kind.NEEDS_MATLAB, "use a `histval` or a `shocks` block.")
    first, history, shocks, last = task.memory.boundaries
    model, file = calibrated_of(task.model), task.file
    if not task.command.is_on("lmmcp") and any(e.declared.limit for e in model.system.equations):
        task.notes.append("The `mcp` tags are applied. Dynare would need `lmmcp` for that.")
    # The model's innovations are measured from the levels at which its shocks now rest.
    rests = {name: numbers(name, [file.value(name) or 0.0])[0] for name in shocks}
    before, after = ({n: x - rests.get(n, 0.0) for n, x in each.items()} for each in (first, last))
    past = {term: x - rests.get(term.name, 0.0) for term, x in history.items()}
    table = (shocks - pd.Series(rests, dtype=float))[list(model.system.innovations)]
    levels = path_between(model, before, past, table.to_numpy(), after)
    path = pd.DataFrame(levels, shocks.index + 1, list(model.system.variables))
    opening = {name: history.get(Name(name), first[name]) for name in file.names("variable")}
    path = pd.concat([pd.DataFrame(opening, [0]), path[list(opening)]]).rename_axis("period")
    task.add("path", "PATH UNDER PERFECT FORESIGHT", path, printed=False)
    shown = path.iloc[np.unique(np.clip([0, 1, 2, 4, 8, 20, len(shocks)], 0, len(shocks)))]
    task.add("outline", "PATH UNDER PERFECT FORESIGHT, in some of its periods", shown.T)
    task.draw("path", "Path under perfect foresight", path)
