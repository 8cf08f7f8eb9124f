"""The statements that declare names, and those that edit the declarations and the equations."""

import re
from collections.abc import Iterator

from ..expressions.limits import MOST_VARIABLES
from ..expressions.parser import syntax
from ..expressions.tree import Operation, names_in, nodes
from ..support import Kind, ModelError, listing, past_limit, shortened, unknown
from .contents import Growth, ModFile
from .language import keywords
from .language.commands import Command
from .language.grammar import CALL, Entry, Pairs, parse, variables_in
from .language.source import at, unsupported
from .language.statements import Statement, outside_brackets

_MARKED = re.compile(r"\b(\w++)\|([exp])\b")
_TAGGED = re.compile(r"""\b(endogenous|exogenous|parameter)\s*=\s*['"](\w+)['"]""")
_MARKS = {"e": "var", "x": "varexo", "p": "parameters"}
_MARKS |= {"endogenous": "var", "exogenous": "varexo", "parameter": "parameters"}
_GROWTH_OPTIONS = {
    "var": ("deflator", "log_deflator"),
    "trend_var": ("growth_factor",),
    "log_trend_var": ("log_growth_factor",),
}
_SELECTOR = re.compile(r"""\s*(?:(\w+)\s*=\s*)?(?:'([^']*)'|"([^"]*)")\s*""")


def read_declaration(file: ModFile, statement: Statement) -> None:
    """One of `keywords.STRUCTURE`."""
    word = statement.word
    if word in keywords.DECLARATIONS:
        _declare(file, statement)
    elif word == "predetermined_variables":
        file.predetermined.update(variables_in(statement, file.kinds))
    elif word in ("model", "model_options"):
        _add_equations(file, statement)
    elif word == "model_replace":
        _take_equations(file, statement)
        _add_equations(file, statement._replace(text="", code=""))
    elif word == "model_remove":
        _remove_equations(file, statement)
    elif word in ("var_remove", "change_type"):
        _redeclare(file, statement)
    elif word == "external_function":
        file.external.add(Command.of(statement).text("name") or "")
    elif word == "steady_state_model":
        file.steady_states.append(statement)
    elif word == "occbin_constraints":
        file.constraints.append(statement)
    elif word == "planner_objective":
        file.objective = statement
    elif word == "ramsey_model":
        file.planning = Command.of(statement)


def _after_options(statement: Statement) -> str:
    flat = outside_brackets(statement.code)
    return statement.text[flat.find(")") + 1 if flat.lstrip().startswith("(") else 0 :]


def _declare(file: ModFile, statement: Statement) -> None:
    kind, place = keywords.DECLARATIONS[statement.word], statement.place
    growth = _growth(statement)
    for name, attributes in parse(_after_options(statement), "symbols"):
        if file.kinds.get(name, kind) != kind:
            raise ModelError(
                f"`{name}` is declared as a {kind}, but is a {file.kinds[name]} since "
                f"line {file.places[name].line}.",
                kind=Kind.ONE_NAME_OF_TWO_KINDS,
                hint="rename one of them, or look for a missing `;` above.",
                variables=[name],
            )
        if name in keywords.DECLARATIONS or name == "model":
            raise syntax(f"`{name}` stands among the declared names.", "add `;` before it.")
        if growth:
            file.growth[name] = growth
        if name in file.kinds:
            file.notices.add("declared twice", name, place)
            continue
        file.places[name], file.attributes[name] = place, attributes
        _set_kind(file, name, statement.word)
    if len(file.kinds) - len(file.workspace.parameters) > MOST_VARIABLES:
        raise past_limit(
            "the file declares too many variables and shocks", MOST_VARIABLES, "drop some."
        )


def _growth(statement: Statement) -> Growth | None:
    options, word = dict(Command.of(statement).options), statement.word
    if word == "var":
        options.pop("log", None)  # it changes no first-order response
    allowed = _GROWTH_OPTIONS.get(word, ())
    if not options and "trend" not in word:
        return None
    if len(options) != 1 or not options.keys() <= set(allowed):
        hint = f"write `{word}({allowed[0]}=...)`." if allowed else "leave the options out."
        raise unsupported(f"`{word}` with {listing(options) if options else 'no option'}", hint)
    ((option, text),) = options.items()
    written, *others = parse(text, "fields")
    if written is None or others:
        raise syntax(f"`{option}` is not one expression.", f"write `{option}=...`.")
    return Growth(written, option.startswith("log"), statement.place)


def _set_kind(file: ModFile, name: str, word: str | None) -> None:
    """`word` is the declaration that it has from now on, if any."""
    file.workspace.parameters.pop(name, None)
    file.deterministic.discard(name)
    if word is None:
        del file.kinds[name]
        return
    file.kinds[name] = keywords.DECLARATIONS[word]
    if word == "varexo_det":
        file.deterministic.add(name)
    elif word == "parameters":
        file.workspace.declare(name, file.places[name])


def _redeclare(file: ModFile, statement: Statement) -> None:
    word = None
    if statement.word == "change_type":
        word = "".join(Command.of(statement).options)
        if word not in ("var", "varexo", "varexo_det", "parameters"):
            raise syntax("`change_type` names no type.", "write `change_type(var) x;`.")
    for name, _ in parse(_after_options(statement), "symbols"):
        if name not in file.kinds:
            raise unknown("name", name, file.kinds, "the file")
        _set_kind(file, name, word)
        file.sizes.stds.pop(name, None)


def _add_equations(file: ModFile, block: Statement) -> None:
    """An equation may declare names itself, as in `[endogenous='y']` or `y|e = a|p*u|x`."""
    entries = []
    for entry in block.body:
        marked = [(found[1], found[2]) for found in _MARKED.finditer(entry.code)]
        if entry.code.startswith("["):
            marked += [(name, tag) for tag, name in _TAGGED.findall(entry.text)]
        for name, mark in marked:
            if name not in file.kinds:
                _declare(file, Statement(entry.place, _MARKS[mark], name, name))
        entries.append(entry._replace(text=_MARKED.sub(r"\1", entry.text)) if marked else entry)
    file.models.append(block._replace(body=tuple(entries)))


def _selectors(statement: Statement) -> Iterator[Pairs]:
    """Each is a name, a tag with its value, or several tags in brackets that must all match."""
    first, last = statement.code.find("(") + 1, statement.code.rfind(")")
    text, code = statement.text[first:last], statement.code[first:last]
    for group in re.finditer(r"[^,]+", outside_brackets(code)):
        selector = {}
        for part in re.finditer(r"[^][,\s][^][,]*", code[slice(*group.span())]):
            found = _SELECTOR.fullmatch(text[slice(*group.span())][slice(*part.span())])
            if not found:
                raise syntax(
                    f"cannot read `{shortened(text, 40)}` in `{statement.word}`.",
                    "name equations as `'name'` or `tag='value'`.",
                )
            selector[(found[1] or "name").lower()] = " ".join((found[2] or found[3] or "").split())
        yield selector


def _take_equations(file: ModFile, statement: Statement) -> list[Entry]:
    entries: dict[int, Entry] = {}
    for entry in (e for block in file.models for e in block.body if e.code.startswith("[")):
        with at(entry.place):
            entries[id(entry)] = parse(entry.text, "entry")
    taken: dict[int, Entry] = {}
    for selector in _selectors(statement):
        found = {key: e for key, e in entries.items() if selector.items() <= e.tags.items()}
        if not found or not selector:
            written = ", ".join(f"{key}='{value}'" for key, value in selector.items())
            raise ModelError(
                f"`{statement.word}` finds no equation with `{shortened(written, 60)}`.",
                kind=Kind.UNKNOWN_NAME,
                hint="give an equation above it that tag.",
            )
        taken |= found
    file.models[:] = [
        block._replace(body=tuple(entry for entry in block.body if id(entry) not in taken))
        for block in file.models
    ]
    return list(taken.values())


def _remove_equations(file: ModFile, statement: Statement) -> None:
    """Each one's variable goes with it, or becomes a shock if other equations still read it."""
    removed = _take_equations(file, statement)
    read = {n for block in file.models for e in block.body for n in re.findall(r"\w+", e.code)}
    for name in dict.fromkeys(_own_variable(file, entry) for entry in removed):
        _set_kind(file, name, "varexo" if name in read else None)


def _own_variable(file: ModFile, entry: Entry) -> str:
    dated = (n.operator.removesuffix(CALL) for n in nodes(entry.left) if isinstance(n, Operation))
    names = (
        [entry.tags["endogenous"]]
        if "endogenous" in entry.tags
        else [*dated, *names_in(entry.left)]
    )
    variables = {name for name in names if file.kinds.get(name) == "variable"}
    if len(variables) != 1:
        raise syntax(
            f"`model_remove` cannot tell the variable of `{entry.tags.get('name', '')}`.",
            "put it alone on the left side, or name it with the tag `endogenous`.",
        )
    return variables.pop()
