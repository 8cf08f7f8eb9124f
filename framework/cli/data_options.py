"""What the commands that take data have in common: the file, its observables and the sample."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import click
import pandas as pd

from .. import registry
from ..errors import ModelError, listing, raise_all
from ..estimate.data import read_data
from ..estimate.data.frame import missing_columns
from ..estimate.data.periods import FREQUENCIES
from ..estimate.observables import Observable, parse_observables
from ..fronts.model import Model
from .options import Command, note, with_fixed_coefficients

_READING = {
    "sheet": {"help": "The sheet of a workbook."},
    "encoding": {"help": "Such as cp1250."},
    "separator": {"help": "Such as ; or tab."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark."},
    "missing": {"multiple": True, "help": "A further mark of a missing value."},
    "day_first": {"type": bool, "metavar": "yes|no", "help": "Whether 01/02/2020 is in February."},
    "frequency": {"type": click.Choice(list(FREQUENCIES)), "help": "What the dates mean."},
    "period_column": {"help": "The column of periods."},
    "header_line": {"type": int, "help": "The line that names the columns."},
}


def data_argument(command: Command) -> Command:
    """DATA and its options, to stand below `model_argument`.

    The command receives `data`, `observables`, `start` and `end`, as `Solution.filter` takes
    them, and a `model` whose coefficients are fixed.
    """

    @functools.wraps(command)
    def with_data(
        model: Model, data_file: str, observe: Sequence[str], rename: Sequence[str], **rest: Any
    ) -> Any:
        reading = {name: rest.pop(name) for name in _READING}
        if reading["separator"] in ("tab", r"\t"):
            reading["separator"] = "\t"
        data = _renamed(read_data(data_file, **reading), rename)
        observables = _observables(model, data, observe)
        return command(
            model=with_fixed_coefficients(model), data=data, observables=observables, **rest
        )

    options = [
        click.argument("data_file", metavar="DATA"),
        click.option(
            "--observe",
            multiple=True,
            metavar="VARIABLE=COLUMN:STEPS",
            help="An observable, as in pi=cpi:log,diff,demean,error=0.001. By default, columns "
            "are named for variables, or follow the model's registered observables.",
        ),
        click.option("--rename", multiple=True, metavar="OLD=NEW", help="Rename a column."),
        click.option("--start", metavar="PERIOD", help="The sample's first period, as in 2002Q1."),
        click.option("--end", metavar="PERIOD", help="Its last period."),
        *(
            click.option(f"--{name.replace('_', '-')}", **settings)  # type: ignore[arg-type]
            for name, settings in _READING.items()
        ),
    ]
    return functools.reduce(lambda inner, option: option(inner), reversed(options), with_data)


def _renamed(data: pd.DataFrame, texts: Sequence[str]) -> pd.DataFrame:
    """A renamed column takes the place of any that had its new name."""
    names: dict[str, str] = {}
    for text in texts:
        old, _, new = (part.strip() for part in text.rpartition("="))
        if not old or not new or old in names or new in names.values():
            raise ModelError(
                f"`--rename {text}` does not give one column one new name.",
                hint="write OLD=NEW, once for each column.",
            )
        names[old] = new
    raise_all(missing_columns(names, list(data), "the data"))
    displaced = [name for name in names.values() if name in data and name not in names]
    return data.drop(columns=displaced).rename(columns=names)


def _observables(
    model: Model, data: pd.DataFrame, texts: Sequence[str]
) -> Mapping[str, Observable] | None:
    """Those declared, or else the registered ones. A bare name picks a registered one."""
    declared = parse_observables(texts)
    as_published = not set(data) <= set(model.variables)
    if not as_published:
        return declared or None
    registered = registry.for_model(registry.OBSERVABLES, model.name, Observable)
    taken = [text.strip() for text in texts if text.strip() in registered] if texts else registered
    if taken:
        note(f"{listing(taken)} follow the observables registered for {model.name}.")
    return (declared | {name: registered[name] for name in taken}) or None
