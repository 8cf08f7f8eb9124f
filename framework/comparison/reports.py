"""The report of a model, and that of a comparison: what to compute, and in which order."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence

from ..analyse.events import whole_number
from ..declare.block import as_names
from ..declare.limits import past_limit
from ..errors import ModelError, ModelWarning, counted, listing, raise_all, unique, unknown
from ..files import FilePath
from ..fronts.model import Model
from ..fronts.solution import Solution
from ..present import report
from ..present.describing import Section, model_size
from ..present.html import Content, Subpart, write_page
from ..present.side_by_side import moments_to_show
from .differences import Difference, equation_text, sections
from .variants import Comparison, moments_table

# At most so many are plotted unless the user names more: drawing takes nearly all of the time.
USUAL_SHOCKS, USUAL_VARIABLES, USUAL_PANELS = 20, 12, 150
MOST_PANELS = 600
MOST_PERIODS = 1_000
_SIZE_IF_NONE = 0.01  # for an innovation whose standard deviation is zero
_MOMENTS = (
    "Unconditional moments with all innovations. The autocorrelation is of first order. "
    "A cell is empty where there is no such moment, as for a variable with a unit root."
)
Names = Iterable[str] | None


def report_model(
    model: Model, path: FilePath, shocks: Names, variables: Names, periods: int
) -> None:
    plotted, shown, notes = _choice([model], shocks, variables, model.headline, periods, 1)
    solution, system = model.solve(), model._system
    listed = [*shown, *model.variables]
    moments = moments_to_show(moments_table(solution), system.variables, listed)
    responses = []
    for shock in plotted:
        size, words = _size(shock, [solution])
        figure = model.plot(solution.irf(shock, size, periods), variables=shown)
        responses.append(Subpart(_heading(shock, [model]), [words, figure]))
    frozen = "Coefficients are frozen for these." if solution._solved.state_dependent else ""
    write_page(
        path,
        model.name,
        [
            ("", [model.summary, f"{model_size(system)}."]),
            ("Blocks", report.graph_part(model.block_graph(), model.name)),
            ("Equations", report.equations_part(system)),
            ("Parameters", report.parameters_part(system, model.parameters.to_dict())),
            ("Variables and steady state", report.variables_part(system, model.steady_state())),
            ("Responses", [*notes, *responses]),
            ("Moments", [f"{_MOMENTS} {frozen}", moments]),
        ],
    )


def report_comparison(
    comparison: Comparison,
    path: FilePath,
    shocks: Names,
    variables: Names,
    periods: int,
    explain: bool,
) -> None:
    models, records = comparison.models, comparison._records
    (label, base), *_ = models.items()
    everything = unique(name for model in models.values() for name in model.variables)
    headline, figures = comparison._shown(None, everything), len(models) if explain else 1
    plotted, shown, notes = _choice(models.values(), shocks, variables, headline, periods, figures)
    moments = moments_to_show(comparison._moments(None, None), records, [*shown, *everything])
    responses = [_overlaid(comparison, shock, shown, periods, explain) for shock in plotted]
    moving = comparison._state_dependent()
    frozen = f"Coefficients are frozen for these in {_plain(moving)}." if moving else ""
    variants = tuple(
        (name, model.name, model_size(model._system)) for name, model in models.items()
    )
    differences = [
        Subpart(f"From {label} to {name}", _difference(found, base, models[name]))
        for name, found in comparison.diff().items()
    ]
    parameters, levels = comparison.parameters, comparison.steady_state()
    at_zero = not levels.any(axis=None)
    write_page(
        path,
        f"{label} and {counted(len(models) - 1, 'variant')}",
        [
            ("", Section("", ("Variant", "Model", "Size"), 0, variants)),
            ("What differs", differences),
            ("Parameters that differ", parameters if len(parameters) else "None."),
            ("Steady state", "It is zero in every variant." if at_zero else levels),
            ("Responses", [*notes, *responses]),
            ("Moments", [f"{_MOMENTS} {frozen}", moments]),
            (f"Blocks of {label}", report.graph_part(base.block_graph(), label)),
            (f"Equations of {label}", report.equations_part(base._system)),
            (
                f"Parameters of {label}",
                report.parameters_part(base._system, base.parameters.to_dict()),
            ),
        ],
    )


def _choice(
    models: Iterable[Model],
    shocks: Names,
    variables: Names,
    headline: Sequence[str],
    periods: int,
    figures: int,
) -> tuple[Sequence[str], Sequence[str], list[str]]:
    """The shocks and variables to plot, in `figures` for each shock, and notes on any left out."""
    whole_number(periods, "periods", most=MOST_PERIODS)
    models, notes = list(models), []

    def pick(asked: Names, usual: Sequence[str], most: int, what: str) -> Sequence[str]:
        if asked is not None:
            return unique(as_names(asked, what))
        if len(usual) > most:
            notes.append(f"The first {most} of {len(usual)} {what} are plotted; name any others.")
        return usual[:most]

    known = unique(name for model in models for name in model.variables)
    innovations = unique(name for model in models for name in model.shocks)
    shown = pick(variables, headline, USUAL_VARIABLES, "variables")
    room = max(1, USUAL_PANELS // (figures * max(1, len(shown))))
    plotted = pick(shocks, innovations, min(USUAL_SHOCKS, room), "shocks")
    raise_all(
        [unknown("variable", name, known) for name in shown if name not in known]
        + [unknown("innovation", s, innovations) for s in plotted if s not in innovations + known]
    )
    if (panels := figures * len(plotted) * len(shown)) > MOST_PANELS:
        hint = "name fewer `shocks` or `variables`."
        raise past_limit(f"the report would have {panels:,} panels", MOST_PANELS, hint)
    return plotted, shown, notes


def _size(shock: str, solutions: Sequence[Solution]) -> tuple[float | None, str]:
    """One standard deviation, if the shock has one, and the same in words."""
    stds = [
        solved.covariance.diagonal()[solved.column(shock)] ** 0.5 if shock in solved.shocks else 0
        for solved in (solution._solved for solution in solutions)
    ]
    if not all(stds):
        return _SIZE_IF_NONE, f"The shock has a size of {_SIZE_IF_NONE}."
    sizes = unique(f"{std:.4g}" for std in stds)
    each = " in each variant" if len(sizes) > 1 else ""
    return None, f"The shock is one standard deviation{each}: {', '.join(sizes)}."


def _heading(shock: str, models: Iterable[Model]) -> str:
    records = (model._system.innovations.get(shock) for model in models)
    meaning = next((record.meaning for record in records if record), "")
    return f"{shock}: {meaning}" if meaning else shock


def _overlaid(
    comparison: Comparison, shock: str, shown: Sequence[str], periods: int, explain: bool
) -> Subpart:
    having = comparison._having(shock)
    size, words = _size(shock, [comparison._solution(label) for label in having])
    base = next(iter(comparison.models))
    content: list[Content] = []
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ModelWarning)
        paths = comparison.irf(shock, size, periods)
        if present := [name for name in shown if name in paths]:
            content.append(comparison.plot(paths, variables=present))
        for label in having[1:] if explain and base in having else ():
            content.append(_explained(comparison, label, shock, size, shown, periods))
    said = unique(str(notice.message) for notice in notices if notice.category is ModelWarning)
    return Subpart(_heading(shock, comparison.models.values()), [words, *said, *content])


def _explained(
    comparison: Comparison,
    label: str,
    shock: str,
    size: float | None,
    shown: Sequence[str],
    periods: int,
) -> Content:
    """Nothing, where one change or none makes the whole gap."""
    try:
        found = comparison.explain(shock, size=size, periods=periods, variant=label)
    except ModelError as error:
        if error.kind == "nothing to explain":
            return []
        raise
    present = [name for name in shown if name in found.gap]
    return found.plot(variables=present) if present and len(found.changes) > 1 else []


def _difference(found: Difference, old: Model, new: Model) -> Content:
    """Its tables, with the equations typeset."""
    typeset: dict[str, str] = {}
    for model, side in ((new, "new"), (old, "old")):
        texts = set(found.equations[side])
        changed = [e for e in model._system.all_equations if equation_text(e) in texts]
        formulas = report.formulas(changed, model._system)
        typeset |= dict(zip(map(equation_text, changed), formulas, strict=True))
    rows = tuple(
        (name, side if change == "changed" else change, typeset[text])
        for name, change, before, after in found.equations.itertuples()
        for side, text in (("old", before), ("new", after))
        if text
    )
    equations = Section("Equations", ("Name", "Version", "Equation"), 3, rows)
    return [equations if s.title == "Equations" else s for s in sections(found)] or "No difference."


def _plain(labels: Iterable[str]) -> str:
    return listing(labels).replace("`", '"')
