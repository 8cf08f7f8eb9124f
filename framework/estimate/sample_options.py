"""From a user's arguments and a model's defaults to a sample."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from attrs import evolve

from ..data.observables import declared_observables
from ..data.reading import Data
from ..data.reading.sources import read_datafile
from ..data.sample_dates import SampleDate
from ..declare.data_options import DataFile, DataOptions
from ..solve.calibrated import Calibrated
from ..support import Kind, ModelError, listing, warn
from .sample import Observables, Sample, as_they_are, prepare

EXTENSIONS = (".m", ".mat", ".csv", ".xls", ".xlsx")  # those that Dynare tries


def sample_for(
    model: Calibrated,
    data: Data | Sequence[Data] | None,
    observables: Observables | None,
    start: SampleDate,
    end: SampleDate,
    given: Mapping[str, object],
) -> Sample:
    """`given` are the user's `DataOptions`, with None for each that is left to the model."""
    defaults, system = model.estimation, model.system
    options = _options(defaults.options, given, start, end)
    observed = defaults.observed_in(system) if observables is None else ()
    if data is None:
        if observables is not None and not isinstance(observables, Mapping):
            observables = as_they_are(observables)
        declared = declared_observables(observables).values() if observables else ()
        data = _own_data(model, [each.column for each in declared] or observed)
    else:
        _warn_of_cuts(options, given)
    sample = prepare(system, data, observables, start, end, observed=observed, options=options)
    if options.presample >= len(sample.periods):
        raise ModelError(
            f"`presample` is {options.presample}, which leaves none of the "
            f"{len(sample.periods)} periods.",
            kind=Kind.INVALID_SAMPLE,
            hint="lower it, or use a longer sample.",
        )
    if not defaults.errors and not defaults.slopes:
        return sample
    used = {*sample.names}
    errors = [(series, name) for series, name in defaults.errors if used.issuperset(series)]
    slopes = [(series, name) for series, name in defaults.slopes if series in used]
    if gone := [name for _, name in (*errors, *slopes) if name not in system.parameters]:
        warn(f"The model no longer has {listing(gone)}, so it is not applied to the data.")
    return evolve(
        sample,
        errors=tuple(pair for pair in errors if pair[1] not in gone),
        slopes=tuple(pair for pair in slopes if pair[1] not in gone),
    )


def _options(
    own: DataOptions, given: Mapping[str, object], start: SampleDate, end: SampleDate
) -> DataOptions:
    """A date takes the place of the model's count of rows."""
    for count, side, date in (("first_obs", "start", start), ("nobs", "end", end)):
        if date is not None and given.get(count) is not None:
            raise ModelError(
                f"`{side}` and `{count}` both say where the sample {side}s.",
                kind=Kind.INVALID_SAMPLE,
                hint="keep one.",
            )
    if start is not None or end is not None:
        first_obs, nobs = (
            own.first_obs if start is None else None,
            own.nobs if end is None else None,
        )
        own = evolve(own, first_obs=first_obs, nobs=nobs)
    return own.overridden(given)


def _warn_of_cuts(options: DataOptions, given: Mapping[str, object]) -> None:
    """The file counted the rows of its own data, which need not be these."""
    counts = {"first_obs": None if options.first_obs == 1 else options.first_obs}
    counts["nobs"] = options.nobs
    if cuts := [
        f"{name}={count}" for name, count in counts.items() if count and not given.get(name)
    ]:
        warn(
            f"The model's file cuts these data too, by {listing(cuts)}. To use other periods, "
            "give `start` and `end`."
        )


def _own_data(model: Calibrated, columns: Sequence[str]) -> pd.DataFrame:
    """From the `datafile` of the model's file; all its series, if no `columns` are named."""
    if (file := model.estimation.datafile) is None:
        raise ModelError(
            f"no data were given, and `{model.name}` names no `datafile` of its own.",
            kind=Kind.NO_DATA,
            hint="give the data.",
        )
    found = [path for path in possible_paths(file) if os.path.isfile(path)]
    if not found:
        tried = "" if file.path.suffix.lower() in EXTENSIONS else f" as {listing(EXTENSIONS)}"
        raise ModelError(
            f"the `datafile` `{file.path.name}` was not found{tried} in `{file.path.parent}`.",
            kind=Kind.MISSING_FILE,
            hint="put it there, or give the data.",
        )
    if len(found) > 1:
        raise ModelError(
            f"the `datafile` could be any of {listing(path.name for path in found)}.",
            kind=Kind.INVALID_DATA,
            hint="write its name in quotes with its extension, or give the data.",
        )
    return read_datafile(
        found[0], columns=columns or None, sheet=file.sheet, cell_range=file.cell_range
    )


def possible_paths(file: DataFile) -> list[Path]:
    if file.path.suffix.lower() in EXTENSIONS:
        return [file.path]
    completed = [Path(f"{file.path}{extension}") for extension in EXTENSIONS]
    return [file.path, *completed] if file.path.suffix else completed
