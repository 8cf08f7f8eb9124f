"""The blocks that only set something up for a later command."""

import re

from ..dynare.language.commands import Command
from ..dynare.language.grammar import CALL, Entry, parse
from ..dynare.language.source import at
from ..dynare.language.statements import Statement
from ..dynare.language.values import Value
from ..expressions.limits import MOST_SHIFT
from ..expressions.parser import syntax
from ..expressions.tree import Name, Operation, constant
from ..support import shortened
from .tasks import Memory

SETTINGS = frozenset(
    ("histval", "osr_params", "optim_weights", "osr_params_bounds", "shock_groups", "occbin_setup")
)
_WEIGHT = re.compile(r"(\w+)(?:\s*,\s*(\w+))?\b(.*)", re.DOTALL)


def keep(memory: Memory, command: Command) -> None:
    """Its numbers are those in force where it stands."""
    word = command.word
    name = command.text("name") or "default" if word == "shock_groups" else ""
    memory.settings[word + name] = command
    if word == "histval":
        memory.lost_history = ""
        memory.history = dict(_past_level(memory, entry) for entry in command.body)
    elif word in ("optim_weights", "osr_params_bounds"):
        memory.numbers[word] = [_named_numbers(memory, entry) for entry in command.body]
    elif word == "occbin_setup":
        memory.surprises = {k: list(v) for k, v in memory.reader.file.sizes.surprises.items()}


def take_smoothed_history(memory: Memory, command: Command) -> bool:
    """`smoother2histval`. It tells whether that could be done."""
    table = memory.smoothed
    if table is None or command.options.keys() - {"period"}:
        return False
    past = table.iloc[: command.count("period", len(table))].iloc[::-1].head(MOST_SHIFT)
    if past.isna().any(axis=None) or command.count("period", 1) not in range(1, len(table) + 1):
        return False
    lags = {(str(n), -lag): float(x) for n, path in past.items() for lag, x in enumerate(path)}
    memory.history, memory.lost_history = dict(lags), ""
    return True


def _past_level(memory: Memory, entry: Statement) -> tuple[tuple[str, int], Value]:
    with at(entry.place):
        parsed = parse(entry.text, "entry")
        left = parsed.left if isinstance(parsed, Entry) else None
        name, date = (left.name, 0.0) if isinstance(left, Name) else ("", None)
        if isinstance(left, Operation) and left.operator.endswith(CALL):
            name, date = left.operator.removesuffix(CALL), constant(left.operands[0])
        if (
            memory.reader.file.kinds.get(name) not in ("variable", "shock")
            or date is None
            or date > 0
        ):
            text = shortened(entry.text, 60)
            raise syntax(
                f"cannot read `{text}` in `histval`.", "write `y(0) = 1;` or `y(-1) = 1;`."
            )
    return (name, int(date)), memory.reader.calculate(parsed.right, name, entry.place)


def _named_numbers(memory: Memory, entry: Statement) -> tuple[tuple[str, ...], list[Value]]:
    """`y, pi 0.5;` is a weight on a covariance, and `phi, 0, 2;` are the bounds of a parameter."""
    first, _, rest = entry.text.partition(",")
    found = _WEIGHT.fullmatch(entry.text) if entry.word == "optim_weights" else None
    names, text = (found.groups()[:2], found[3]) if found else ((first.strip(),), rest)
    with at(entry.place):
        written = parse(text, "fields")
        if len(written) != (1 if found else 2) or not all(written):
            form = "`y 1;` or `y, pi 0.5;`" if entry.word == "optim_weights" else "`phi, 0, 2;`"
            raise syntax(f"cannot read `{shortened(entry.text, 60)}`.", f"write {form}.")
    values = [memory.reader.calculate(each, names[0], entry.place) for each in written]
    return tuple(filter(None, names)), values


def shock_groups(memory: Memory, name: str) -> dict[str, list[str]]:
    if not (block := memory.settings.get("shock_groups" + name)):
        raise syntax(f"there is no `shock_groups` block named `{name}`.", "add it above.")
    parts = (entry.text.rpartition("=") for entry in block.body)
    return {label.strip().strip("'\""): re.findall(r"\w+", shocks) for label, _, shocks in parts}
