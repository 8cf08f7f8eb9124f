"""A .mod file as a calibrated system."""

import math
from collections.abc import Mapping

from attrs import evolve

from ..assemble.system import assemble
from ..declare.fields import Value
from ..estimate.covariances import with_covariances_held
from ..solve.calibrated import Calibrated
from ..support import FilePath, ModelError, as_number, as_path, shortened, together, warn
from .building import Builder
from .contents import ModFile
from .estimation import Names
from .language import keywords
from .language.commands import Command
from .language.source import Place
from .language.statements import ASSIGNMENT
from .language.values import Workspace
from .matlab.programs import Instruction
from .options import SAME_SOLUTION
from .reading import Reader, Text

_LATER = "later changes were ignored"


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
    reader = Reader(text, Workspace(supplied, only_missing))
    file = reader.file
    cut = using_data = _first_computing(reader)
    _note_paths(reader)
    if cut:
        file.notices.add("not run; the model is the one in force there", cut.word, cut.place)
        _note_options(file, cut)
        if _skim(reader) and cut.word not in keywords.USING_DATA:
            using_data = _set_up_for_data(file, Reader(text, Workspace(supplied, only_missing)))
    model, _ = in_force(file, cut, using_data)
    if file.notices:
        warn(str(file.notices))
    return model, {k: v for k, v in parameters.items() if k not in file.workspace.used}


def in_force(
    file: ModFile, command: Command | None, using_data: Command | None
) -> tuple[Calibrated, Names]:
    """The model where the file now stands, at `command`. `using_data` says how it meets data."""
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
    model = with_covariances_held(evolve(model, estimation=estimation), dict(estimation.priors))
    return model, builder.names


def _first_computing(reader: Reader) -> Command | None:
    for command in reader.commands():
        if command.word in keywords.COMPUTING or command.word == "return":
            return command
        if command.word != "steady":
            reader.file.notices.add("ignored", command.word, command.place)
    return None


def _note_paths(reader: Reader) -> None:
    notices, sizes = reader.file.notices, reader.file.sizes
    for name, paths in (sizes.paths | sizes.surprises).items():
        notices.add("deterministic paths were ignored", name, paths[0].place)
    if reader.endval:
        notices.add("the steady state is the final one, after", "endval", reader.endval)


def _note_options(file: ModFile, cut: Command) -> None:
    """Those that would change what `irf`, `moments` or `simulate` give."""
    if cut.word in keywords.USING_DATA:
        return
    options = file.options | dict(cut.options)
    if cut.word == "stoch_simul" and not file.is_linear:
        options.setdefault("order", "2")
    heading = "responses and moments are of first order, unfiltered and in own units, despite"
    for name, text in options.items():
        if name not in SAME_SOLUTION and (name, text) != ("order", "1"):
            file.notices.add(heading, f"{name}={shortened(text, 30)}".rstrip("="), cut.place)


def _skim(reader: Reader) -> bool:
    """Note what changes after the first command, and tell whether any of it is about data."""
    file, is_about_data = reader.file, False
    for step in reader.skim():
        word, place = step.word, step.place
        if isinstance(step, Instruction):
            if word == "set_param_value":
                file.notices.add(_LATER, shortened(str(step), 30), place)
        elif word in keywords.ESTIMATION | keywords.USING_DATA:
            is_about_data = True
        elif word == ASSIGNMENT:
            file.notices.add(_LATER, shortened(step.text, 30), place)
        elif word in keywords.STRUCTURE | keywords.VALUES:
            file.notices.add(_LATER, word, place)
        elif word in keywords.REFUSED:
            file.notices.add("ignored", word, place)
    return is_about_data


def _set_up_for_data(file: ModFile, again: Reader) -> Command | None:
    """Take what is in force for estimation at the first command that uses data."""
    again.file.estimation.notices = file.notices
    file.estimation = again.file.estimation
    try:
        return next((c for c in again.commands() if c.word in keywords.USING_DATA), None)
    except ModelError as error:
        heading = "observables and priors are those before a fault, and later ones are not read"
        file.notices.add(heading, error.message.rstrip("."))
        return None
    finally:
        file.sizes.take_errors(again.file.sizes)


def _located(error: ModelError, places: Mapping[str, Place], file: ModFile) -> ModelError:
    """At the first name that it is about. The equations that it quotes have their own lines."""
    names = () if error.equations else (*error.parameters, *error.variables)
    place = next((places[name] for name in names if name in places), file.models[0].place)
    return place.locate(error)
