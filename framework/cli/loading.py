"""From the words of a command to a model or a block."""

import importlib.util
import inspect
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from ..analyse.by_quantity import with_reported
from ..api.model import Model, calibrated_of, model_of
from ..api.scenario import Scenario
from ..declare.block import Block, declaration_of
from ..declare.fields import Value
from ..declare.library import block_class, block_classes
from ..declare.records import Declaration, Parameter, by_path
from ..expressions.parser import parse_expression
from ..expressions.symbolic import evaluate
from ..expressions.tree import names_in
from ..support import Kind, ModelError, listing, plugins, unknown

_CALL = re.compile(r"(?P<name>(.+\.py:)?[^()]+?)\s*(\((?P<arguments>.*)\))?")
_NEXT_ASSIGNMENT = re.compile(r",\s*(?=[\w.]+\s*=(?!=))")
_FORMS = {"--swap": "NAME=BLOCK", "--group": "LABEL=A,B", "--variant": "'NAME=VALUE; NAME=BLOCK'"}


def assignments(texts: Sequence[str], option: str) -> dict[str, str]:
    """`NAME=VALUE` pairs."""
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            hint = f"write it as {_FORMS.get(option, 'NAME=VALUE')}."
            raise ModelError(f"cannot read `{text}`, given to `{option}`.", hint=hint)
        if pairs.setdefault(name, value) != value:
            raise ModelError(f"`{option}` gives `{name}` twice.", hint="keep one of the values.")
    return pairs


def parameter_values(texts: Sequence[str], option: str = "--set") -> dict[str, Value]:
    """Each value is a number, arithmetic on numbers, or a formula in other parameters."""
    values: dict[str, Value] = {}
    for name, text in assignments(texts, option).items():
        if _NEXT_ASSIGNMENT.search(text):
            hint = "repeat `--set` for each, or in a `--variant` separate them with `;`."
            raise ModelError(f"`{name}={text}` sets several parameters at once.", hint=hint)
        try:
            values[name] = float(text)
        except ValueError:
            try:
                expression = parse_expression(text)
            except ModelError as error:
                raise error.about(f"for parameter `{name}`", parameters=[name]) from None
            is_arithmetic = not names_in(expression) and "for" not in text
            values[name] = evaluate(expression) if is_arithmetic else text
    return values


def load_model(
    source: str,
    settings: Sequence[str] = (),
    swaps: Sequence[str] = (),
    quantities: Sequence[str] = (),
) -> Model:
    """A registered name, `file.py:name` or a .mod file, with blocks swapped, then values set."""
    values = parameter_values(settings)
    model, values = _base_model(source, values)
    if said := assignments(quantities, "--quantity"):
        model = model.with_quantities(**said)
    if swaps:
        blocks = {name: load_block(text) for name, text in assignments(swaps, "--swap").items()}
        model = model.change(swap=blocks)
    for name in values:
        if not has_parameter(model, name) and is_block_of(model, name):
            raise ModelError(
                f"`{name}` is a block of the model, and not a parameter.",
                kind=Kind.UNKNOWN_PARAMETER,
                hint=f"write `--swap {name}=BLOCK`.",
                blocks=[name],
            )
    return model.with_parameters(**values)


def showing(model: Model, variables: Sequence[str] | None) -> Model:
    """With a variable for each quantity among those that a command is to show."""
    return model_of(with_reported(calibrated_of(model), variables or ()))


def is_block_of(model: Model, name: str) -> bool:
    return name in model.roles or any(
        f".{path}".endswith(f".{name}") for path, _ in parts_of(model)
    )


def has_parameter(model: Model, name: str) -> bool:
    return any(name in part.parameters for _, part in parts_of(model))


def parts_of(model: Model) -> Iterable[tuple[str, Declaration]]:
    return by_path(map(declaration_of, model.blocks.values())).items()


def _base_model(source: str, values: Mapping[str, Value]) -> tuple[Model, dict[str, Value]]:
    """The model, and the values that its function does not take by name."""
    if _is_dynare(source):
        from ..dynare.importing import import_model

        imported, rest = import_model(source, values, {}, only_missing=True)
        return model_of(imported), rest
    name = source.rpartition(":")[2]
    found = (
        _from_file(source) if _is_python(source) else plugins.load(plugins.MODELS, source, "model")
    )
    found, values = _made(found, values, source)
    if isinstance(found, list | tuple):
        found = Model(found)
    if not isinstance(found, Model):
        raise ModelError(
            f"`{source}` is not a model.",
            hint="name a `Model`, a list of blocks, or a function that returns one.",
        )
    return found.named(name) if found.name == "model" else found, values


def _made(found: Any, values: Mapping[str, Value], source: str) -> tuple[Any, dict[str, Value]]:
    """What a function returns for the values that it takes by name, and the other values."""
    if not callable(found):
        return found, dict(values)
    with users_code(source):
        arguments = {} if isinstance(found, type | partial) else inspect.signature(found).parameters
        named = {
            n: a for n, a in arguments.items() if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)
        }
        if lacking := [n for n, a in named.items() if a.default is a.empty and n not in values]:
            hint = "give it a default, or a value: by `--set` for a model, in brackets for a block."
            message = f"`{source}` needs a value for {listing(lacking)}."
            raise ModelError(message, kind=Kind.MISSING_PARAMETER, hint=hint, parameters=lacking)
        # A count or a switch must arrive as an `int`.
        taken = {
            name: int(value) if isinstance(value, float) and value.is_integer() else value
            for name, value in values.items()
            if name in named
        }
        return found(**taken), {name: v for name, v in values.items() if name not in taken}


def load_block(source: str) -> Block:
    """`FixedRate`, `TaylorRule(r_pi=2)` or `file.py:name`. The brackets are parsed, not run."""
    call = _CALL.fullmatch(source.strip())
    name, arguments = (call["name"], call["arguments"] or "") if call else (source, "")
    texts = assignments([a for a in _NEXT_ASSIGNMENT.split(arguments.strip(", ")) if a], name)
    found = _from_file(name) if _is_python(name) else block_class(name)
    options = {key: _option(texts.pop(key)) for key in _options_of(found) if key in texts}
    values = parameter_values([f"{key}={text}" for key, text in texts.items()], name)
    found, values = _made(partial(found, **options) if options else found, values, name)
    if not isinstance(found, Block):
        raise ModelError(
            f"`{source}` is not a block.",
            kind=Kind.NOT_A_BLOCK,
            hint="name a block or a block class.",
        )
    if not values:
        return found
    return found.with_parameters(**values)


def _options_of(found: object) -> list[str]:
    """The fields of a block class that are no parameters, such as a loss."""
    fields = attrs.fields(found) if isinstance(found, type) and attrs.has(found) else ()
    return [field.alias for field in fields if Parameter not in field.metadata]


def _option(text: str) -> object:
    """A switch, a number, or text with or without quotes."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return int(text) if text.isdigit() else float(text)
    except ValueError:
        return text.strip("'\"")


def block_or_none(source: str) -> Block | None:
    """The block `source`, or None if it may be a model."""
    models = plugins.entries(plugins.MODELS)
    if source in models or _is_dynare(source):
        return None
    try:
        return load_block(source)
    except ModelError as error:
        if error.kind == Kind.UNKNOWN_BLOCK and ".py:" not in source:
            known = [*models, *block_classes()]
            raise unknown("model or block", source, known, "the library") from None
        if error.kind in (Kind.NOT_A_BLOCK, Kind.MISSING_PARAMETER):
            return None
        raise


def scenarios_of(model: Model) -> Mapping[str, Scenario]:
    return plugins.for_model(plugins.SCENARIOS, model.name, Scenario)


def load_scenario(model: Model, name: str) -> Scenario:
    scenarios = scenarios_of(model)
    if name not in scenarios:
        error = unknown("scenario", name, scenarios, f"`{model.name}`")
        if not scenarios:
            error.hint = "register some in a plug-in, or run a `Scenario` from Python."
        raise error
    return scenarios[name]


def file_of(source: str) -> str | None:
    """The file that a model is read from, unless it is a registered one."""
    if _is_dynare(source):
        return source
    return source.rpartition(":")[0] if _is_python(source) else None


def _is_dynare(source: str) -> bool:
    return source.lower().endswith((".mod", ".dyn"))


def _is_python(source: str) -> bool:
    return source.endswith(".py") or source.rpartition(":")[0].endswith(".py")


def _from_file(source: str) -> Any:
    if source.endswith(".py"):
        raise ModelError(
            f"`{source}` does not say what to take from it.", hint=f"write `{source}:name`."
        )
    file, _, name = source.rpartition(":")
    if not Path(file).is_file():
        raise ModelError(
            f"there is no file `{file}`.", kind=Kind.MISSING_FILE, hint="check the path."
        )
    with users_code(source):
        module = _import(Path(file).resolve())
    if not hasattr(module, name):
        raise unknown("name", name, _candidates(module), f"`{file}`")
    return getattr(module, name)


def _candidates(module: ModuleType) -> Iterator[str]:
    """What may be a model or a block, and not the tools that the file imports."""
    for name, value in vars(module).items():
        is_own = getattr(value, "__module__", None) == module.__name__
        if not name.startswith("_") and (is_own or isinstance(value, Model | Block | list | tuple)):
            yield name


@cache
def _import(path: Path) -> ModuleType:
    """As Python runs a script, but under a name that shadows no other module."""
    spec = importlib.util.spec_from_file_location(f"_user_{len(sys.modules)}_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.parent))
    spec.loader.exec_module(module)
    return module


@contextmanager
def users_code(source: str) -> Iterator[None]:
    """A fault in the user's own Python becomes a message with its file and line."""
    try:
        yield
    except ModelError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        file = Path(file_of(source) or source).resolve()
        last = ([frame for frame in frames if Path(frame.filename) == file] or frames)[-1]
        where = (
            ""
            if isinstance(error, SyntaxError)
            else f" ({Path(last.filename).name}, line {last.lineno})"
        )
        raise ModelError(
            f"`{source}` raised {type(error).__name__}: {error}{where}.",
            kind=Kind.ERROR_IN_PYTHON_CODE,
            hint="run it with Python to see the whole traceback.",
        ) from error
