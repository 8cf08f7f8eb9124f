"""From what the user hands to `check` to the trials that it takes."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, frozen

from ..api.model import Model, calibrated_of
from ..declare.block import Block, declaration_of
from ..declare.edits import (
    check_known,
    definitions,
    map_records,
    set_parameters,
    set_variables,
    with_values,
    without,
)
from ..declare.fields import Value
from ..declare.records import (
    ClosedForm,
    Declaration,
    Dropped,
    Invariant,
    Level,
    Parameter,
    Planner,
    Record,
    Twin,
    Variable,
    by_path,
)
from ..declare.values import with_value
from ..edit.parameters import with_parameters
from ..expressions.tree import names_in, number
from ..solve.calibrated import Calibrated
from ..solve.first_order.stability import NoSolution
from ..solve.solved import Solved
from ..support import Kind, ModelError, shortened, unique
from .bench import Bench
from .optional import settled
from .ranges import Range, check_drawable, middle, ranges_of
from .search import Settings, TrialResult
from .stand_ins import surroundings

_RESIDUAL = 1e-7


@frozen
class Subject:
    title: str
    ranges: Mapping[str, Range]
    admits: Callable[[Settings], bool]
    trial: Callable[[Settings], TrialResult]
    invariants: int = 0
    notes: tuple[str, ...] = ()
    bench: Bench | None = None  # of a block that is tested outside any model


def subjects(
    thing: object, parameters: Mapping[str, Value], ranges: Mapping[str, object]
) -> Iterator[Subject]:
    """The thing itself and then, for a model, each of its blocks that has invariants."""
    if isinstance(thing, type) and issubclass(thing, Block):
        thing = thing()
    if isinstance(thing, Block):
        yield _block(declaration_of(thing), parameters, ranges)
    elif isinstance(thing, Model):
        model = with_parameters(calibrated_of(thing), parameters)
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
    if block.every(Planner):
        raise ModelError(
            f"block `{block.name}` derives its equations from a model, and has none alone.",
            kind=Kind.NO_OPTIMAL_POLICY,
            hint="check a model that has it.",
            blocks=[block.name],
        )
    block, optional = settled(block, {*parameters, *ranges})
    settable = [record.name for record in block.every(Parameter)]
    check_known("parameter", parameters, [*settable, *block.reads], block.name)
    outside = [
        with_value(Parameter(name, None), value, block.name)
        for name, value in parameters.items()
        if name not in settable
    ]
    block = _with_values(set_parameters(without(block, Twin), parameters))
    try:
        bench = Bench(block, surroundings(block, outside, {}), spare=True, held=optional)
    except ModelError as error:
        if block.reads and error.kind in (Kind.NOT_LINEAR, Kind.VARIABLE_USED_AS_A_PARAMETER):
            error.hint += " If the name is another block's parameter, give it in `parameters`."
        raise
    title = f"block `{block.name}`"
    check_drawable(bench.system, ranges, title)
    notes = [f"{e} needs other blocks: check a model." for e in bench.left_to_models]
    drawn = ranges_of(bench.system, ranges, parameters, near=False)
    count = len(block.every(Invariant))
    return Subject(
        title, drawn, bench.admits, bench.trial, count, (*notes, *_dropped([block])), bench
    )


def _dropped(blocks: Iterable[Declaration]) -> tuple[str, ...]:
    return unique(
        f"Dropped all or part of invariant `{record.label}` of block `{path}`: {record.why}."
        for path, part in by_path(blocks).items()
        for record in part.own(Dropped)
    )


def _with_values(block: Declaration) -> Declaration:
    """A parameter that the block leaves to its user starts from the middle of its range."""
    valued = {record.name for record in block.every(Parameter) if record.value is not None}
    wanting = {r.name: r for r in block.every(Parameter) if r.name not in valued}

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and record.name in wanting:
            return [evolve(record, value=middle(wanting[record.name]), is_default=True)]
        return [record]

    return map_records(block, change)


def _model(model: Calibrated, held: Mapping[str, Value], ranges: Mapping[str, object]) -> Subject:
    title = f"model `{model.name}`"
    check_drawable(model.system, ranges, title)

    def admits(settings: Settings) -> bool:
        return not isinstance(_calibrated(model, settings), ModelError)

    def trial(settings: Settings) -> TrialResult:
        calibrated = _calibrated(model, settings)
        if isinstance(calibrated, ModelError):
            return TrialResult(refusal=calibrated)
        is_own = all(value == drawn[name].default for name, value in settings.items())
        try:
            return TrialResult(problems=_residual_problems(calibrated.solve(explain=is_own)))
        except ModelError as error:
            has_none = isinstance(error, NoSolution) or error.kind == Kind.NO_STEADY_STATE
            if has_none and not is_own and error.kind != Kind.INACCURATE:
                return TrialResult(unsolved=error)
            return TrialResult(problems=error.problems)

    drawn = ranges_of(model.system, ranges, held, near=True)
    return Subject(title, drawn, admits, trial, notes=_dropped(model.system.blocks))


def _calibrated(model: Calibrated, settings: Settings) -> Calibrated | ModelError:
    try:
        return with_parameters(model, settings)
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


def _blocks_of(model: Calibrated, ranges: Mapping[str, Range]) -> Iterator[Subject]:
    """Each is tested alone, from the model's steady state and with the model's parameters.

    Closed forms and spare equations may rest on other blocks, so the model's own trial has those.
    """
    values, levels = model.parameters, model.steady_state
    targets = {name: values[name] for name in _found_by(model)}
    blocks = [
        set_parameters(with_values(block, model.settable), targets) for block in model.system.blocks
    ]
    guesses = {name: number(level) for name, level in levels.items()}
    known = {
        name: evolve(v, guess=guesses[name], start=None) for name, v in model.system.public.items()
    }
    known |= {name: Variable(name, guess=number(0)) for name in model.system.innovations}
    written = by_path(model.system.sources)
    for whole in (block for block in blocks if block.every(Invariant)):
        block = _without_twins(whole, whole.name, written)
        borrowed = definitions(block.names, [other for other in blocks if other is not whole])
        starts = {name: {"guess": guesses[name], "start": None} for name in block.provides}
        alone = set_variables(without(block, ClosedForm), starts)
        bench = Bench(alone, surroundings(alone, borrowed, known), spare=False)
        drawn = {name: ranges[name] for name in bench.system.parameters.values if name in ranges}
        title = f"block `{block.name}` of model `{model.name}`"
        trial = (
            partial(_trial_within, model, bench) if any(levels.values()) or targets else bench.trial
        )
        yield Subject(title, drawn, bench.admits, trial, len(bench.stated))


def _found_by(model: Calibrated) -> set[str]:
    """The parameters that take their values from the whole model, and not from their blocks."""
    system = model.system
    levels = names_in(*(each.parameter for block in system.blocks for each in block.every(Level)))
    return system.targeted | system.steady_dependent.intersection(levels)


def _without_twins(block: Declaration, path: str, written: Container[str]) -> Declaration:
    """A twin's copy of the model is an input to the block that asked for it, not a part of it."""
    parts = {f"{path}.{part.name}": part for part in block.parts}
    kept = (_without_twins(part, at, written) for at, part in parts.items() if at in written)
    return evolve(block, parts=tuple(kept))


def _trial_within(model: Calibrated, bench: Bench, settings: Settings) -> TrialResult:
    """At the steady state that the model has with `settings`, and with its targets met."""
    try:
        calibrated = with_parameters(model, settings)
        levels, values = calibrated.steady_state, calibrated.parameters
    except ModelError as error:
        return TrialResult(refusal=error)
    targets = _found_by(model)
    met = {name: float(values[name]) for name in bench.system.parameters.values if name in targets}
    return bench.trial(settings | met, levels)
