"""The command that runs the property tests of a block or a model."""

from collections.abc import Sequence

import click

from ..api.model import Model
from .loading import block_or_none, load_model, parameter_values, users_code
from .options import set_option, swap_option


@click.command()
@click.argument("source", metavar="NAME")
@set_option()
@swap_option()
@click.option("--draws", default=50, show_default=True, help="Draw this number of calibrations.")
@click.option("--seed", default=0, show_default=True, help="Set the seed of the random draws.")
@click.option(
    "--mutate",
    is_flag=True,
    help="Plant errors in a block, and list those that its invariants miss.",
)
def check(
    source: str, settings: Sequence[str], swaps: Sequence[str], draws: int, seed: int, mutate: bool
) -> None:
    """Run the property tests of a block or a model.

    A failure prints the smallest calibration that fails. NAME is a registered block or model,
    FILE.py:NAME, or a .mod file. A parameter that is set is not drawn.
    """
    from .. import testing

    values = parameter_values(settings)
    subject = (None if swaps else block_or_none(source)) or load_model(source, settings, swaps)
    if isinstance(subject, Model):  # its function may have taken settings that are not parameters
        values = {name: v for name, v in values.items() if name in subject.parameters}
    with users_code(source):
        click.echo(testing.check(subject, draws=draws, seed=seed, parameters=values, mutate=mutate))
