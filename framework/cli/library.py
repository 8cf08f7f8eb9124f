"""Commands that list, describe and draw models and blocks."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click

from ..api.model import Model, calibrated_of
from ..assemble.binding.roles import find_block
from ..declare.block import declaration_of
from ..declare.edits import with_values
from ..declare.library import default_blocks
from ..declare.quantities import spelt_out
from ..declare.records import Declaration
from ..edit.fitting import fitting
from ..present.sections import first_line
from ..present.text.catalogue import catalogue
from ..present.text.describing import describe_block
from ..present.text.tables import aligned
from ..support import Kind, ModelError, plugins, warn
from .loading import block_or_none, load_model, parameter_values, parts_of
from .options import model_argument, output_option, save, set_option, swap_option


def _registered_models() -> Iterator[tuple[str, Model]]:
    for name in plugins.entries(plugins.MODELS):
        try:
            yield name, load_model(name)
        except ModelError as error:
            is_explained = error.kind == Kind.BROKEN_PLUG_IN
            warn(error if is_explained else plugins.broken(plugins.MODELS, name, error))


@click.command()
def models() -> None:
    """List the registered models."""
    rows = [[name, first_line(model.summary)] for name, model in _registered_models()]
    click.echo(aligned(rows, indent=""))


@click.command()
@click.option("--markdown", is_flag=True, help="Print the whole catalogue, in Markdown.")
@click.option("--for", "source", metavar="MODEL", help="List, by role, the blocks that fit MODEL.")
def blocks(markdown: bool, source: str | None) -> None:
    """List the registered blocks."""
    declared = {name: declaration_of(block) for name, block in default_blocks()}
    if source is not None:
        if markdown:
            raise click.UsageError("Give only one of --for and --markdown.")
        click.echo(_fitting_text(load_model(source), declared))
        return
    declared = {name: spelt_out(block) for name, block in declared.items()}
    if not markdown:
        click.echo(aligned([[name, first_line(b.summary)] for name, b in declared.items()], ""))
        return
    users: dict[str, list[str]] = {}
    for name, model in _registered_models():
        for kind in {part.kind for _, part in parts_of(model)}:
            users.setdefault(kind, []).append(name)
    click.echo(catalogue(declared, users), nl=False)


def _fitting_text(model: Model, offers: Mapping[str, Declaration]) -> str:
    lines = []
    for role, names in fitting(calibrated_of(model), offers).items():
        rows = aligned([name, first_line(offers[name].summary)] for name in names)
        lines.append(f"{role} (now: {', '.join(model.roles.get(role, ['none']))})\n{rows}")
    nothing = "No block fits. A model says what its names are with `.with_quantities(...)`."
    return "\n\n".join(lines) or nothing


@click.command()
@click.argument("source", metavar="NAME")
@click.argument("block", required=False)
@set_option()
@swap_option()
def describe(source: str, block: str | None, settings: Sequence[str], swaps: Sequence[str]) -> None:
    """Describe a model, one BLOCK of it, or a library block.

    NAME is a registered model or block, FILE.py:NAME or a .mod file.
    """
    if not (block or swaps) and (described := block_or_none(source)):
        click.echo(str(described.with_parameters(**parameter_values(settings))))
        return
    model = load_model(source, settings, swaps)
    if block is None:
        click.echo(str(model))
    else:
        calibrated = calibrated_of(model)
        blocks = (with_values(each, calibrated.settable) for each in calibrated.system.blocks)
        wired = find_block(blocks, block)
        click.echo(describe_block(wired[1], model.parameters.to_dict()))


@click.command()
@model_argument
@output_option("--plot", help="Save a figure as .png, .svg or .pdf.", picture=True)
def graph(model: Model, plot: Path | None) -> None:
    """Print or draw what each block of MODEL reads from the others."""
    blocks = model.block_graph()
    for reader in blocks:
        sources = sorted(blocks.in_edges(reader, data="variables"))
        click.echo(reader)
        if sources:
            click.echo(aligned([f"from {source}", ", ".join(read)] for source, _, read in sources))
    save(None, None, model.draw, plot)
