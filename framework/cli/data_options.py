"""What the commands that take data have in common: the file, its observables and the sample."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from ..api.model import Model, calibrated_of
from ..data.observables import Observable, parse_observables
from ..data.reading import read_data
from ..data.reading.frame import missing_columns
from ..data.reading.periods import FREQUENCIES
from ..estimate.sample_options import possible_paths
from ..support import ModelError, listing, plugins, raise_all, together
from .options import Command, note, with_fixed_coefficients
from .overwriting import spare_data

_READING = {
    "columns": {
        "multiple": True,
        "metavar": "NAME",
        "help": "Read only this column. Repeat the option to read several.",
    },
    "sheet": {"help": "Read this sheet of a workbook."},
    "encoding": {"help": "Read the file in this text encoding, such as cp1250."},
    "separator": {"help": "Split columns at this separator, such as ; or tab."},
    "decimal": {"type": click.Choice([".", ","]), "help": "Read numbers with this decimal mark."},
    "missing": {"multiple": True, "help": "Treat this text as a missing value too."},
    "day_first": {
        "type": bool,
        "metavar": "yes|no",
        "help": "Say whether the day comes first, so that 01/02/2020 is in February.",
    },
    "frequency": {
        "type": click.Choice(list(FREQUENCIES)),
        "help": "Read the dates at this frequency. The data are not aggregated.",
    },
    "period_column": {"help": "Take the dates from this column."},
    "header_line": {"type": int, "help": "Take the column names from this line, counted from 1."},
}
_SAMPLE = {
    "--first-obs": {
        "type": int,
        "metavar": "N",
        "help": "Start the sample at this row, counted from 1.",
    },
    "--nobs": {"type": int, "metavar": "N", "help": "Use this number of rows."},
    "--presample": {
        "type": int,
        "metavar": "N",
        "help": "Leave the first N periods out of the likelihood.",
    },
    "--prefilter/--no-prefilter": {
        "help": "Demean the data, and match them to deviations from the steady state."
    },
    "--lik-init": {
        "type": int,
        "metavar": "1|2|3",
        "help": "Choose how the Kalman filter starts. 1 and 3 use the unconditional distribution, "
        "which is diffuse if there are unit roots. 2 gives each variable a variance of 10.",
    },
    "--diffuse-filter": {"is_flag": True, "help": "Use the diffuse filter, as --lik-init 3 does."},
    "--loglinear/--no-loglinear": {
        "help": "Match the logs of the variables to the logs of the data."
    },
    "--logdata/--no-logdata": {"help": "With --loglinear, treat the data as already in logs."},
}
SAMPLE_KEYWORDS = (
    "observables",
    "start",
    "end",
    *(flag.partition("/")[0][2:].replace("-", "_") for flag in _SAMPLE),
)


def data_argument(command: Command) -> Command:
    """DATA and its options, to stand below `model_argument`.

    The command receives `data` and the `SAMPLE_KEYWORDS`, as `Solution.filter` takes them,
    and a `model` whose coefficients are fixed.
    """

    @functools.wraps(command)
    def with_data(
        model: Model,
        data_file: str | None,
        observe: Sequence[str],
        rename: Sequence[str],
        **rest: Any,
    ) -> Any:
        reading = {name: rest.pop(name) for name in _READING}
        if file := calibrated_of(model).estimation.datafile:
            spare_data(possible_paths(file))
        if data_file is None:
            data, observables = _own(model, reading, observe, rename)
        else:
            data = _renamed(_read(data_file, reading), rename, data_file)
            observables = _observables(model, data, observe)
            wanted = dict.fromkeys(each.column for each in (observables or {}).values())
            raise_all(missing_columns(wanted, list(data), f"`{data_file}`"))
        return command(
            model=with_fixed_coefficients(model), data=data, observables=observables, **rest
        )

    options = [
        click.argument("data_file", metavar="[DATA]", required=False),
        click.option(
            "--observe",
            multiple=True,
            metavar="VARIABLE=COLUMN:STEPS",
            help="Declare an observable, as in pi=cpi:log,diff,demean,error=0.001. By default, "
            "columns are matched to variables by name, or by the model's registered observables.",
        ),
        click.option("--rename", multiple=True, metavar="OLD=NEW", help="Rename a column."),
        click.option(
            "--start", metavar="PERIOD", help="Start the sample in this period, such as 2002Q1."
        ),
        click.option("--end", metavar="PERIOD", help="End the sample in this period."),
        *(
            click.option(flag, default=None, **settings)  # type: ignore[arg-type]
            for flag, settings in _SAMPLE.items()
        ),
        *(
            click.option(_flag(name), **settings)  # type: ignore[arg-type]
            for name, settings in _READING.items()
        ),
    ]
    return functools.reduce(lambda inner, option: option(inner), reversed(options), with_data)


def read_like_data(path: Path) -> pd.DataFrame:
    """A second file, with the options that the command has for DATA."""
    given = click.get_current_context().params
    return _renamed(_read(str(path), {n: given[n] for n in _READING}), given["rename"], str(path))


def _own(
    model: Model, reading: Mapping[str, Any], observe: Sequence[str], rename: Sequence[str]
) -> tuple[None, Mapping[str, Observable] | None]:
    """Without DATA the model reads its own `datafile`, in the way that its file says."""
    if calibrated_of(model).estimation.datafile is None:
        raise click.UsageError(f"Missing argument 'DATA': {model.name} names no datafile.")
    given = {**reading, "rename": rename}
    if flags := [_flag(name) for name, value in given.items() if value not in (None, ())]:
        raise ModelError(
            f"without DATA there is no use for {listing(flags)}.", hint="name the data file too."
        )
    return None, parse_observables(observe) or None


def _read(path: str, reading: dict[str, Any]) -> pd.DataFrame:
    separator = "\t" if reading["separator"] in ("tab", r"\t") else reading["separator"]
    options: dict[str, Any] = reading | {
        "separator": separator,
        "columns": reading["columns"] or None,
    }
    try:
        return read_data(path, **options)
    except ModelError as error:
        raise together([_with_options(problem) for problem in error.problems]) from None


def _with_options(error: ModelError) -> ModelError:
    """The reader names the keyword that would settle a doubt, which is an option here."""
    if keyword := error.values.get("keyword"):
        error.hint += f" On the command line, use `{_flag(keyword)}`."
    return error


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def _renamed(data: pd.DataFrame, texts: Sequence[str], path: str) -> pd.DataFrame:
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
    raise_all(missing_columns(names, list(data), f"`{path}`"))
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
    registered = plugins.for_model(plugins.OBSERVABLES, model.name, Observable)
    taken = [text.strip() for text in texts if text.strip() in registered] if texts else registered
    if taken:
        note(f"the observables registered for {model.name} are used for {listing(taken)}.")
    return (declared | {name: registered[name] for name in taken}) or None
