"""From what the user hands to `check` to the trials that it takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, frozen

from ..declare.block import Block, declaration_of
from ..declare.edits import check_known, map_records, set_parameters, set_variables
from ..declare.expressions import number
from ..declare.fields import Value, with_value
from ..declare.parser import shortened
from ..declare.records import ClosedForm, Declaration, Invariant, Parameter, Record, Variable
from ..errors import ModelError
from ..fronts.model import Model
from ..solve.solved import Solved
from ..solve.verdicts import NoSolution
from .alone import borrowed_parameters, surroundings, without
from .bench import Bench
from .ranges import Range, check_settable, middle, ranges_of
from .search import Outcome, Settings

_RESIDUAL = 1e-7


@frozen
class Subject:
    title: str
    ranges: Mapping[str, Range]
    admits: Callable[[Settings], bool]
    trial: Callable[[Settings], Outcome]
    invariants: int = 0
    notes: tuple[str, ...] = ()


def subjects(
    thing: object, parameters: Mapping[str, Value], ranges: Mapping[str, object]
) -> Iterator[Subject]:
    """The thing itself and then, for a model, each of its blocks that has invariants."""
    if isinstance(thing, type) and issubclass(thing, Block):
        thing = thing()
    if isinstance(thing, Block):
        yield _block(declaration_of(thing), parameters, ranges)
    elif isinstance(thing, Model):
        model = thing.with_parameters(**parameters)
        whole = _model(model, parameters, ranges)
        yield whole
        yield from _blocks_of(model, whole.ranges)
    else:
        raise ModelError(
            f"`{shortened(repr(thing), 60)}` is neither a block nor a model.",
            hint="call it first." if callable(thing) else "give a block, its class or a `Model`.",
        )


def _block(
    block: Declaration, parameters: Mapping[str, Value], ranges: Mapping[str, object]
) -> Subject:
    settable = [record.name for record in block.every(Parameter)]
    check_known("parameter", parameters, [*settable, *block.reads], block.name)
    outside = [
        with_value(Parameter(name, None), value, block.name)
        for name, value in parameters.items()
        if name not in settable
    ]
    block = _with_values(set_parameters(block, parameters))
    try:
        bench = Bench(block, surroundings(block, outside, {}), spare=True)
    except ModelError as error:
        if block.reads and error.kind in ("not linear", "variable used as a parameter"):
            error.hint += " If the name is another block's parameter, give it in `parameters`."
        raise
    title = f"block `{block.name}`"
    check_settable(bench.system, ranges, title)
    notes = [f"{e} needs other blocks: check a model." for e in bench.left_to_models]
    drawn = ranges_of(bench.system, ranges, parameters, near=False)
    count = len(block.every(Invariant))
    return Subject(title, drawn, bench.admits, bench.trial, count, tuple(notes))


def _with_values(block: Declaration) -> Declaration:
    """A parameter that the block leaves to its user starts from the middle of its range."""
    valued = {record.name for record in block.every(Parameter) if record.value is not None}
    wanting = {r.name: r for r in block.every(Parameter) if r.name not in valued}

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and record.name in wanting:
            return [evolve(record, value=middle(wanting[record.name]), is_default=True)]
        return [record]

    return map_records(block, change)


def _model(model: Model, held: Mapping[str, Value], ranges: Mapping[str, object]) -> Subject:
    title = f"model `{model.name}`"
    check_settable(model._system, ranges, title)

    def admits(settings: Settings) -> bool:
        return not isinstance(_calibrated(model, settings), ModelError)

    def trial(settings: Settings) -> Outcome:
        calibrated = _calibrated(model, settings)
        if isinstance(calibrated, ModelError):
            return Outcome(refusal=calibrated)
        is_own = all(value == drawn[name].default for name, value in settings.items())
        try:
            return Outcome(problems=_residual_problems(calibrated._solve(explain=is_own)))
        except ModelError as error:
            has_none = isinstance(error, NoSolution) or error.kind == "no steady state"
            if has_none and not is_own and error.kind != "inaccurate":
                return Outcome(unsolved=error)
            return Outcome(problems=error.problems)

    drawn = ranges_of(model._system, ranges, held, near=True)
    return Subject(title, drawn, admits, trial)


def _calibrated(model: Model, settings: Settings) -> Model | ModelError:
    try:
        return model.with_parameters(**settings)
    except ModelError as error:
        return error


def _residual_problems(solved: Solved) -> tuple[ModelError, ...]:
    """Put the whole rule back into the equations, apart from the solver's check of its parts."""
    size = solved.layout.shape.size
    matrix = solved.compiled.matrix(solved.values)
    lead, now, given = matrix[:, :size], matrix[:, size : 2 * size], matrix[:, 2 * size :]
    today = np.hstack([solved.transition, solved.impact])
    tomorrow = solved.transition @ today
    residuals = np.abs(lead @ tomorrow + now @ today + given).max(axis=1)
    sizes = (np.abs(lead) @ np.abs(tomorrow) + np.abs(now) @ np.abs(today)).max(axis=1)
    allowed = _RESIDUAL * (sizes + np.abs(matrix).max(axis=1))
    return tuple(
        ModelError(
            f"the solution misses equation `{solved.layout.rows[row]}` by {residuals[row]:.3g}.",
            hint="write the equations so that their variables are of similar size.",
            equations=[solved.layout.rows[row]],
        )
        for row in np.flatnonzero(~(residuals <= allowed))
    )


def _blocks_of(model: Model, ranges: Mapping[str, Range]) -> Iterator[Subject]:
    """Each is tested alone, from the model's steady state and with the model's parameters.

    Closed forms and spare equations may rest on other blocks, so the model's own trial has those.
    """
    values, levels = model.parameters, model.steady_state()
    targets = {placed.record.name: values[placed.record.name] for placed in model._system.targets}
    blocks = [set_parameters(block, targets) for block in model._declarations]
    guesses = {name: number(level) for name, level in levels.items()}
    known = {
        name: evolve(v, guess=guesses[name], start=None)
        for name, v in model._system.variables.items()
    }
    known |= {name: Variable(name, guess=number(0)) for name in model.shocks}
    for block in (block for block in blocks if block.every(Invariant)):
        borrowed = borrowed_parameters(block, [other for other in blocks if other is not block])
        starts = {name: {"guess": guesses[name], "start": None} for name in block.provides}
        alone = set_variables(without(block, ClosedForm), starts)
        bench = Bench(alone, surroundings(alone, borrowed, known), spare=False)
        drawn = {name: ranges[name] for name in bench.system.parameters.values if name in ranges}
        title = f"block `{block.name}` of model `{model.name}`"
        trial = partial(_trial_within, model, bench) if levels.any() or targets else bench.trial
        yield Subject(title, drawn, bench.admits, trial, len(bench.stated))


def _trial_within(model: Model, bench: Bench, settings: Settings) -> Outcome:
    """At the steady state that the model has with `settings`, and with its targets met."""
    try:
        calibrated = model.with_parameters(**settings)
        levels, values = calibrated.steady_state().to_dict(), calibrated.parameters
    except ModelError as error:
        return Outcome(refusal=error)
    targets = {placed.record.name for placed in model._system.targets}
    met = {name: float(values[name]) for name in bench.system.parameters.values if name in targets}
    return bench.trial(settings | met, levels)
