"""`macroblocks compare`, and the variants that it and `report` take."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import click

from ..api.comparison import Comparison, label_among
from ..api.comparison import compare as compare_models
from ..api.model import Model, calibrated_of
from ..api.scenario import Scenario
from ..declare.library import block_classes
from ..present.text.tables import frame_text, write_csv
from ..present.titles import response_title
from ..support import ModelError
from . import options
from .loading import (
    assignments,
    file_of,
    has_parameter,
    is_block_of,
    load_block,
    load_model,
    load_scenario,
    showing,
)
from .options import save, spelt_out, wrote
from .overwriting import sparing_inputs

Variants = Sequence[tuple[str, str]]

models_argument = click.argument("sources", metavar="MODEL [MODEL...]", nargs=-1, required=True)


def _whole_variants(_: click.Context, __: click.Parameter, variants: Variants) -> Variants:
    """Without its label, `--variant` swallows the option that follows."""
    if any(changes.startswith("--") for _, changes in variants):
        raise click.BadParameter("give a label and then the changes: --variant hawk r_pi=4.")
    return variants


variant_option = click.option(
    "--variant",
    "variants",
    nargs=2,
    multiple=True,
    metavar="LABEL CHANGES",
    callback=_whole_variants,
    help="Add a variant of the first MODEL, as in --variant fixed 'policy=FixedRate; kappa=0'.",
)


def load_variants(
    sources: Sequence[str],
    variants: Variants,
    settings: Sequence[str] = (),
    swaps: Sequence[str] = (),
    quantities: Sequence[str] = (),
) -> dict[str, Model]:
    """Each model, and then each variant of the first. `settings` and `swaps` apply to all."""
    with sparing_inputs(sources):
        models: dict[str, Model] = {}
        for source in sources:
            model = load_model(source, settings, swaps, _said_of(source, sources, quantities))
            models[label_among(model, models)] = model
        base = next(iter(models.values()))
        for label, text in variants:
            if label in models:
                raise ModelError(
                    f"two variants have the label `{label}`.", hint="give each its own."
                )
            try:
                own_settings, own_swaps = _changes(text, base)
                models[label] = load_model(
                    sources[0],
                    _over(settings, own_settings),
                    _over(swaps, own_swaps),
                    _said_of(sources[0], sources, quantities),
                )
            except ModelError as error:
                raise error.about(f"in variant `{label}`") from None
    return models


def _said_of(source: str, sources: Sequence[str], quantities: Sequence[str]) -> list[str]:
    """Each is `MODEL:NAME=VALUE`, where `MODEL:` may be left out if one MODEL is a file."""
    files, said = [each for each in sources if file_of(each)], []
    for text in quantities:
        model, _, assignment = text.rpartition(":")
        if (model not in sources) if model else len(files) != 1:
            hint = "write it as MODEL:NAME=VALUE, with MODEL as it is given to the command."
            raise ModelError(
                f"`--quantity {text}` does not say which model it is about.", hint=hint
            )
        said += [assignment] if source == (model or files[0]) else []
    return said


def _changes(text: str, base: Model) -> tuple[list[str], list[str]]:
    """Settings and swaps. A name that is both a parameter's and a block's goes by its value."""
    settings: list[str] = []
    swaps: list[str] = []
    for name, value in assignments([c for c in text.split(";") if c.strip()], "--variant").items():
        is_block = is_block_of(base, name)
        is_parameter = has_parameter(base, name)
        names_class = value.partition("(")[0].strip() in block_classes() or ".py:" in value
        (swaps if names_class or (is_block and not is_parameter) else settings).append(
            f"{name}={value}"
        )
    return settings, swaps


def _over(common: Sequence[str], own: Sequence[str]) -> list[str]:
    pairs = assignments(common, "--set") | assignments(own, "--variant")
    return [f"{name}={value}" for name, value in pairs.items()]


@click.command()
@models_argument
@options.set_option("Set a parameter in a variant of the first MODEL.")
@options.swap_option("Replace a block in the variant that --set changes.")
@variant_option
@click.option(
    "--quantity",
    "quantities",
    multiple=True,
    metavar="[MODEL:]NAME=VALUE",
    help="Define a quantity in an imported model, as in sw.mod:policy_rate=r/100.",
)
@click.option("--shock", metavar="NAME", help="Compare the responses to this shock.")
@click.option(
    "--size",
    type=float,
    help="Set the size of the shock, in its own units. The default is one standard deviation.",
)
@click.option("--scenario", metavar="NAME", help="Compare a scenario of the first MODEL.")
@click.option("--moments", is_flag=True, help="Compare the moments.")
@click.option(
    "--welfare",
    is_flag=True,
    help="Rank the models by welfare. A Welfare block is added where it is missing.",
)
@options.smoothing_option
@click.option(
    "--explain", is_flag=True, help="Attribute the gap between two responses to the changes."
)
@click.option(
    "--group",
    "groups",
    multiple=True,
    metavar="LABEL=A,B",
    help="Count these changes as one in --explain.",
)
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def compare(
    sources: Sequence[str],
    settings: Sequence[str],
    swaps: Sequence[str],
    variants: Variants,
    quantities: Sequence[str],
    **asked: Any,
) -> None:
    """Compare models, with the first MODEL as the base.

    Without --shock, --scenario, --moments or --welfare, print what differs.
    """
    _check_options(**asked)
    models = load_variants(sources, variants, quantities=quantities)
    if settings or swaps:
        changed = load_model(sources[0], settings, swaps, _said_of(sources[0], sources, quantities))
        models[label_among(changed, models)] = changed
    if len(models) < 2:
        hint = "name a second MODEL, or make a variant with --swap, --set or --variant."
        raise ModelError("there is only one model.", hint=hint)
    if asked["welfare"]:
        models = {label: _with_welfare(model) for label, model in models.items()}
    comparison = compare_models(
        {v: showing(model, asked["variables"]) for v, model in models.items()}
    )
    given = SimpleNamespace(**asked)
    if given.moments:
        _show_moments(comparison, given)
    elif given.welfare:
        table = comparison.welfare()
        click.echo(f"Welfare from the steady state\n\n{frame_text(table, '{:.8g}'.format)}")
        if given.csv:
            write_csv(table, given.csv)
            wrote(given.csv)
    elif given.shock is None and given.scenario is None:
        click.echo(str(comparison))
    else:
        base = next(iter(models.values()))
        experiment = load_scenario(base, given.scenario) if given.shock is None else given.shock
        (_show_explanation if given.explain else _show_paths)(comparison, experiment, given)


def _with_welfare(model: Model) -> Model:
    return model if "welfare" in model.quantities else model.add(load_block("Welfare"))


def _check_options(**asked: Any) -> None:
    given = {
        name for name, value in asked.items() if value is not False and value not in (None, ())
    }
    if len(chosen := sorted(given & {"shock", "scenario", "moments", "welfare"})) > 1:
        raise click.UsageError(f"Give only one of --{chosen[0]} and --{chosen[1]}.")
    needs = {
        "size": ["shock"],
        "smoothing": ["moments"],
        "groups": ["explain"],
        "explain": ["shock", "scenario"],
        "plot": ["shock", "scenario"],
        "csv": ["shock", "scenario", "moments", "welfare"],
        "variables": ["shock", "scenario", "moments"],
    }
    for option, wanted in needs.items():
        if option in given and given.isdisjoint(wanted):
            name = option.replace("groups", "group")
            raise click.UsageError(f"--{name} needs --{' or --'.join(wanted)}.")


def _show_paths(comparison: Comparison, experiment: str | Scenario, given: SimpleNamespace) -> None:
    if isinstance(experiment, Scenario):
        paths, title = (
            comparison.run(experiment, periods=given.periods).response,
            experiment.summary,
        )
    else:
        paths = comparison.irf(experiment, given.size, given.periods)
        models, labels = comparison.models, paths.index.unique("variant")
        responses = [(calibrated_of(models[label]), paths.loc[label]) for label in labels]
        title = response_title(responses, experiment, given.size)
    shown = spelt_out(given.variables, paths.columns)
    click.echo(f"{title}\n\n{comparison.to_text(paths, variables=shown)}")
    table = paths[list(shown)] if shown else paths
    save(table, given.csv, lambda: comparison.plot(paths, variables=shown, title=title), given.plot)


def _show_explanation(
    comparison: Comparison, experiment: str | Scenario, given: SimpleNamespace
) -> None:
    if len(comparison.models) > 2:
        raise ModelError(
            f"--explain splits the gap between two models, and there are {len(comparison.models)}.",
            hint="keep the base and one variant.",
        )
    groups = assignments(given.groups, "--group")
    found = comparison.explain(experiment, size=given.size, periods=given.periods, groups=groups)
    shown = spelt_out(given.variables, found.gap.columns)
    click.echo(found.to_text(variables=shown))
    table = found.contributions[list(shown)] if shown else found.contributions
    save(table, given.csv, lambda: found.plot(variables=shown), given.plot)


def _show_moments(comparison: Comparison, given: SimpleNamespace) -> None:
    moments = comparison.moments(smoothing=given.smoothing)
    shown = spelt_out(given.variables, moments.index)
    click.echo(comparison.to_text(moments, variables=shown))
    if given.csv:
        saved = moments.loc[list(shown)] if shown else moments
        write_csv(saved.stack("variant", future_stack=True), given.csv)
        wrote(given.csv)
