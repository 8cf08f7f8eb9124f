"""The `occbin_constraints` block: when each constraint starts to bind, and when it stops."""

import re
from collections.abc import Callable, Iterable, Iterator

from ..declare.records import Constraint
from ..expressions.parser import syntax
from ..expressions.rewriting import substitute
from ..expressions.tree import Expression, Name, Operation, dated_names, names_in
from ..support import Kind, shortened
from .language.grammar import parse
from .language.source import at
from .language.statements import Statement

_ENTRY = re.compile(r"(name|bind|relax|error_bind|error_relax)\b(.*)", re.DOTALL | re.IGNORECASE)
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
Resolve = Callable[[Expression], Expression]


def read_constraints(blocks: Iterable[Statement], resolve: Resolve) -> Iterator[Constraint]:
    """`resolve` gives the names their meanings, as in an equation."""
    entries: dict[str, tuple[Statement, dict[str, Operation]]] = {}
    name = ""
    for entry in (entry for block in blocks for entry in block.body):
        with at(entry.place):
            found = _ENTRY.match(entry.text)
            word = found[1].lower() if found else ""
            if not found or not (name or word == "name"):
                raise syntax(
                    f"cannot read `{shortened(entry.text, 60)}` in `occbin_constraints`.",
                    "write `name 'zlb'; bind r < 0; relax r > 0;`.",
                )
            if word == "name":
                name = found[2].strip().strip("'\"")
                entries[name] = entry, {}
            elif word in ("bind", "relax"):
                entries[name][1][word] = _comparison(found[2], resolve)
    for name, (entry, said) in entries.items():
        if "bind" not in said:
            message = f"the constraint `{name}` does not say when it binds."
            raise entry.place.error(message, Kind.SYNTAX, "add a line such as `bind r < 0;`.")
        binds = said["bind"]
        relaxes = said.get("relax", Operation(_OPPOSITE[binds.operator], binds.operands))
        yield Constraint(name, binds, relaxes)


def _comparison(text: str, resolve: Resolve) -> Operation:
    written, *others = parse(text, "fields")
    comparison = written and _as_dated_in(text, resolve(written), resolve)
    if others or not isinstance(comparison, Operation) or comparison.operator not in _OPPOSITE:
        raise syntax(f"`{shortened(text, 60)}` is not an inequality.", "write one, as `r < 0`.")
    if any(term.shift for term in dated_names(comparison)):
        raise syntax(
            f"`{shortened(text, 60)}` has a lead or a lag.", "give that a variable of its own."
        )
    return comparison


def _as_dated_in(text: str, resolved: Expression, resolve: Resolve) -> Expression:
    """Dynare does not lag a predetermined variable here: `k` is the stock decided today."""
    words = set(re.findall(r"\w+", text))
    lagged = [n for n in names_in(resolved) if n in words and resolve(Name(n)) == Name(n, -1)]
    return substitute(resolved, {name: Name(name, 1) for name in lagged}) if lagged else resolved
