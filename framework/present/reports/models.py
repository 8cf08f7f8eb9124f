"""The report of a model, and that of a comparison: what to compute, and in which order."""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial

from ...analyse.by_quantity import own_name, spellings, with_reported
from ...analyse.moment_tables import main_moments
from ...analyse.responses import response_table
from ...analyse.variants import Variants
from ...assemble.system import System
from ...edit.differences import DifferenceTables, equation_text
from ...expressions.tree import names_in
from ...solve.calibrated import Calibrated
from ...solve.solved import Solved
from ...support import (
    FilePath,
    Kind,
    ModelError,
    ModelWarning,
    as_names,
    counted,
    listing,
    past_limit,
    raise_all,
    unique,
    unknown,
    whole_number,
)
from ..html.charts import chart
from ..html.page import Content, Subpart, write_page
from ..plots.gaps import plot_gap
from ..sections import Section, model_size
from ..text.differences import difference_sections
from ..text.side_by_side import moments_to_show
from ..titles import response_title, variants_title
from ..units import chosen
from . import parts

# At most so many are plotted unless the user names more.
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
    model: Calibrated, path: FilePath, shocks: Names, variables: Names, periods: int
) -> None:
    variables = None if variables is None else as_names(variables, "variables")
    model = with_reported(model, variables or ())
    plotted, shown, notes = _choice([model], shocks, variables, model.shown(), periods, 1)
    solved, system = model.solve(), model.system
    listed = [*shown, *system.public]
    moments = moments_to_show(main_moments(solved), system.public, listed)
    responses = []
    for shock in plotted:
        size = _size(shock, [solved])
        table = response_table(solved, shock, size, periods)
        figure = chart({"": table}, chosen(shown, table, system.public), legend=False)
        responses.append(Subpart(response_title([(model, table)], shock, size), figure, shock))
    frozen = "Coefficients are frozen for these." if solved.state_dependent else ""
    write_page(
        path,
        model.name,
        [
            ("", [model.summary, f"{model_size(system)}."]),
            ("Responses", [*notes, *responses]),
            ("Moments", [f"{_MOMENTS} {frozen}", moments]),
            ("Blocks", parts.graph_part(system, model.name)),
            ("Equations", parts.equations_part(system)),
            ("Parameters", parts.parameters_part(system, model.parameters)),
            ("Variables and steady state", parts.variables_part(system, model.steady_state)),
        ],
    )


def report_variants(
    variants: Variants, path: FilePath, shocks: Names, variables: Names, periods: int, explain: bool
) -> None:
    variables = None if variables is None else as_names(variables, "variables")
    variants = Variants({v: with_reported(m, variables or ()) for v, m in variants.models.items()})
    models, records = variants.models, variants.records
    (label, base), *_ = models.items()
    everything = unique(name for model in models.values() for name in model.system.public)
    headline, figures = variants.shown(None, everything), len(models) if explain else 1
    plotted, shown, notes = _choice(models.values(), shocks, variables, headline, periods, figures)
    moments = moments_to_show(variants.moments(None, None), records, [*shown, *everything])
    responses = [_overlaid(variants, shock, shown, periods, explain) for shock in plotted]
    moving = variants.state_dependent
    frozen = f"Coefficients are frozen for these in {_plain(moving)}." if moving else ""
    sizes = tuple((name, model.name, model_size(model.system)) for name, model in models.items())
    differences = [
        Subpart(f"From {label} to {name}", _difference(found, base, models[name]))
        for name, found in variants.differences().items()
    ]
    parameters, levels = variants.parameters(), variants.steady_state()
    at_zero = not levels.any(axis=None)
    write_page(
        path,
        f"{label} and {counted(len(models) - 1, 'variant')}",
        [
            ("", Section("", ("Variant", "Model", "Size"), 0, sizes)),
            ("What differs", differences),
            ("Responses", [*notes, *responses]),
            ("Moments", [f"{_MOMENTS} {frozen}", moments]),
            ("Parameters that differ", parameters if len(parameters) else "None."),
            ("Steady state", "It is zero in every variant." if at_zero else levels),
            (f"Blocks of {label}", parts.graph_part(base.system, label)),
            (f"Equations of {label}", parts.equations_part(base.system)),
            (f"Parameters of {label}", parts.parameters_part(base.system, base.parameters)),
        ],
    )


def _choice(
    models: Iterable[Calibrated],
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

    known = unique(name for model in models for name in model.system.public)
    innovations = unique(name for model in models for name in _shocks(model.system))
    shown = pick(variables, headline, USUAL_VARIABLES, "variables")
    room = max(1, USUAL_PANELS // (figures * max(1, len(shown))))
    plotted = pick(shocks, innovations, min(USUAL_SHOCKS, room), "shocks")
    raise_all(
        [unknown("variable", name, known) for name in shown if name not in known]
        + [
            unknown("innovation", s, innovations)
            for s in plotted
            if s not in innovations + known and not any(own_name(model, s) for model in models)
        ]
    )
    if (panels := figures * len(plotted) * len(shown)) > MOST_PANELS:
        hint = "name fewer `shocks` or `variables`."
        raise past_limit(f"the report would have {panels:,} panels", MOST_PANELS, hint)
    return plotted, shown, notes


def _shocks(system: System) -> tuple[str, ...]:
    """Those that the vocabulary knows come first, in its order."""
    known = names_in(*spellings(system).values())
    return unique([*(name for name in known if name in system.innovations), *system.innovations])


def _size(shock: str, solutions: Sequence[Solved]) -> float | None:
    """None for one standard deviation, if the shock has one."""
    stds = []
    for solved in solutions:
        name, factor = own_name(Calibrated(solved.compiled, solved.values), shock) or (shock, 1.0)
        variance = solved.covariance.diagonal()[solved.column(name)] if name in solved.shocks else 0
        stds.append(variance**0.5 / abs(factor))
    return None if all(stds) else _SIZE_IF_NONE


def _overlaid(
    variants: Variants, shock: str, shown: Sequence[str], periods: int, explain: bool
) -> Subpart:
    having = variants.having(shock)
    size = _size(shock, [variants.solved(label) for label in having])
    base = next(iter(variants.models))
    content: list[Content] = []
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", ModelWarning)
        paths = variants.irf(shock, size, periods)
        if present := [name for name in shown if name in paths]:
            records = chosen(present, paths, variants.records_of(paths))
            content.append(chart(variants.split(paths, present), records, legend=True))
        for label in having[1:] if explain and base in having else ():
            content.append(_explained(variants, label, shock, size, shown, periods))
    said = unique(str(notice.message) for notice in notices if notice.category is ModelWarning)
    return Subpart(variants_title(variants, having, shock, size), [*said, *content], shock)


def _explained(
    variants: Variants,
    label: str,
    shock: str,
    size: float | None,
    shown: Sequence[str],
    periods: int,
) -> Content:
    """Nothing, where one change or none makes the whole gap."""
    try:
        experiment = partial(response_table, shock=shock, size=size, periods=periods)
        title = partial(variants_title, variants, [next(iter(variants.models)), label], shock, size)
        found = variants.explain(label, experiment, title)
    except ModelError as error:
        if error.kind == Kind.NOTHING_TO_EXPLAIN:
            return []
        raise
    present = [name for name in shown if name in found.gap]
    return plot_gap(found, present) if present and len(found.changes) > 1 else []


def _difference(found: DifferenceTables, old: Calibrated, new: Calibrated) -> Content:
    """Its tables, with the equations typeset."""
    typeset: dict[str, str] = {}
    for model, side in ((new, "new"), (old, "old")):
        texts = set(found.equations[side])
        changed = [e for e in model.system.all_equations if equation_text(e) in texts]
        formulas = parts.formulas(changed, model.system)
        typeset |= dict(zip(map(equation_text, changed), formulas, strict=True))
    rows = tuple(
        (name, side if change == "changed" else change, typeset[text])
        for name, change, before, after in found.equations.itertuples()
        for side, text in (("old", before), ("new", after))
        if text
    )
    equations = Section("Equations", ("Name", "Version", "Equation"), 3, rows)
    return [
        equations if s.title == "Equations" else s for s in difference_sections(found)
    ] or "No difference."


def _plain(labels: Iterable[str]) -> str:
    return listing(labels).replace("`", '"')
