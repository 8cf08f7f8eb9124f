"""A .mod file as a calibrated system."""

import math
import os
from collections.abc import Mapping

from attrs import evolve

from ..assemble.estimable import estimable
from ..assemble.system import assemble
from ..declare.fields import Value
from ..solve.calibrated import Calibrated
from ..support import FilePath, Kind, ModelError, as_number, as_path, together, warn
from .building import Builder
from .priors import Estimation
from .reading import ModFile
from .source import Place
from .values import Workspace


def import_model(
    path: FilePath,
    parameters: Mapping[str, Value],
    defines: Mapping[str, object],
    *,
    only_missing: bool = False,
) -> tuple[Calibrated, dict[str, Value]]:
    """The model, and those of `parameters` that reading it had no use for."""
    numbers = {name: as_number(value) for name, value in parameters.items()}
    supplied = {name: x for name, x in numbers.items() if x is not None and math.isfinite(x)}
    file = ModFile(as_path(path, "model.mod"), defines, Workspace(supplied, only_missing))
    _check_whole(file)
    estimation = Estimation(file)
    builder = Builder(file, estimation.entries)
    blocks = builder.declarations()
    headline = file.headline or (file.names("variable") if builder.added_variables else ())
    try:
        model = Calibrated.of(assemble(blocks), False, file.path.stem, "", tuple(headline))
    except ModelError as error:
        raise together([_located(p, builder.places, file) for p in error.problems]) from None
    if estimation.observed or estimation.entries:
        priors = estimation.priors(builder.size_names, estimable(model.system))
        model = evolve(
            model, estimation=model.estimation.replaced(model.system, estimation.observed, priors)
        )
    if file.notices:
        warn(str(file.notices))
    return model, {k: v for k, v in parameters.items() if k not in file.workspace.used}


def _check_whole(file: ModFile) -> None:
    if not file.models:
        raise ModelError(
            f"`{file.path.name}` has no `model` block before its first computing command.",
            kind=Kind.EMPTY_MODEL,
            hint="name the main file, with its equations between `model;` and `end;`.",
            values={"file": file.path.name},
        )
    program = file.path.parent / f"{file.path.stem}_steadystate.m"
    if os.path.isfile(program):
        raise file.models[0].place.error(
            f"the steady state comes from `{program.name}`, which is not run and may also set "
            "parameters.",
            Kind.NEEDS_MATLAB,
            "write its assignments in a `steady_state_model` block or its results in `initval`, "
            "and move it away.",
        )


def _located(error: ModelError, places: Mapping[str, Place], file: ModFile) -> ModelError:
    """At the first name that it is about. The equations that it quotes have their own lines."""
    names = () if error.equations else (*error.parameters, *error.variables)
    place = next((places[name] for name in names if name in places), file.models[0].place)
    return place.locate(error)
