"""A .mod file as a calibrated system."""

import math
import os
from collections.abc import Mapping

from attrs import evolve

from ..assemble.system import assemble
from ..declare.fields import Value
from ..estimate.covariances import with_covariances_held
from ..solve.calibrated import Calibrated
from ..support import FilePath, Kind, ModelError, as_number, as_path, shortened, together, warn
from .building import Builder
from .language import keywords
from .language.commands import Command
from .language.source import Place
from .language.statements import ASSIGNMENT
from .language.values import Workspace
from .reading import ModFile, Text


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
    text = Text.of(as_path(path, "model.mod"), defines)
    file = ModFile(text, Workspace(supplied, only_missing))
    cut = next(file.commands(), None)
    using_data = cut
    if cut:
        file.notices.add("not run; the model is the one in force there", cut.word, cut.place)
        _note_options(file, cut)
        if _skim(file) and cut.word not in keywords.USING_DATA:
            using_data = _set_up_for_data(file, ModFile(text, Workspace(supplied, only_missing)))
    model = in_force(file, cut, using_data)
    if file.notices:
        warn(str(file.notices))
    return model, {k: v for k, v in parameters.items() if k not in file.workspace.used}


def in_force(file: ModFile, command: Command | None, using_data: Command | None) -> Calibrated:
    """The model where the file now stands, at `command`. `using_data` says how it meets data."""
    _check_whole(file)
    request = file.estimation.at(using_data, file.path.parent)
    builder = Builder(file, request.priors.entries, request.starts(command))
    blocks = builder.declarations()
    listed = command.names if command and command.word == "stoch_simul" else ()
    headline = [name for name in listed if file.kinds.get(name) == "variable"]
    headline = headline or (file.names("variable") if builder.added_variables else [])
    try:
        model = Calibrated.of(assemble(blocks), False, file.path.stem, "", tuple(headline))
    except ModelError as error:
        raise together([_located(p, builder.places, file) for p in error.problems]) from None
    estimation = request.defaults(model.system, builder.names)
    return with_covariances_held(evolve(model, estimation=estimation), dict(estimation.priors))


def _note_options(file: ModFile, cut: Command) -> None:
    heading = "responses are of first order and in each variable's own units, despite"
    for option in ("order", "loglinear", "partial_information"):
        if cut.options.get(option, "1") != "1":
            file.notices.add(heading, f"{option}={cut.options[option]}".rstrip("="), cut.place)


def _skim(file: ModFile) -> bool:
    """Note what changes after the first command, and tell whether any of it is about data."""
    is_about_data = False
    for statement in file.skim():
        word, place = statement.word, statement.place
        if word in keywords.ESTIMATION | keywords.USING_DATA:
            is_about_data = True
        elif word == "occbin_constraints":
            file.constraints.append(statement)
        elif word == ASSIGNMENT or "set_param_value" in statement.code:
            file.notices.add("later changes were ignored", shortened(statement.text, 30), place)
        elif word in ("model", "steady_state_model", "initval", "shocks"):
            file.notices.add("later changes were ignored", word, place)
        elif word in keywords.REFUSED:
            file.notices.add("ignored", word, place)
    return is_about_data


def _set_up_for_data(file: ModFile, again: ModFile) -> Command | None:
    """Take what is in force for estimation at the first command that uses data."""
    again.estimation.notices = file.notices
    file.estimation = again.estimation
    try:
        return next((c for c in again.commands() if c.word in keywords.USING_DATA), None)
    except ModelError as error:
        heading = "observables and priors are those before a fault, and later ones are not read"
        file.notices.add(heading, error.message.rstrip("."))
        return None
    finally:
        file.sizes.take_errors(again.sizes)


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
