"""Renaming and substitution. Symbols are rewritten once, before assembly; no number changes."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from ..expressions.derivatives import ratio
from ..expressions.parser import check_name
from ..expressions.printing import to_text
from ..expressions.rewriting import substitute
from ..expressions.tree import STEADY_STATE, Expression, Name, apply, dated_names, names_in
from ..support import Kind, ModelError, listing, raise_all, unknown
from .edits import set_by_user, without_orphans
from .invariants import Probes, in_logs, sole_variable
from .records import (
    STEADY_SUFFIX,
    Author,
    ClosedForm,
    Correlation,
    Declaration,
    Derived,
    Innovation,
    Input,
    Invariant,
    Origin,
    Parameter,
    Rank,
    Record,
    Setting,
    Tag,
    Target,
    Variable,
    is_open,
    names_of,
    std_parameter,
)

Replacements = Mapping[str, Expression]
Named = Parameter | Variable | Input | Innovation | ClosedForm | Target


@frozen
class Substitution:
    """Put expressions in place of names, and add `suffix` to the block's other own names.

    Unless it only `renames`, the block stops declaring a parameter or innovation that it replaces.
    """

    replacements: tuple[tuple[str, Expression], ...]
    renames: bool = False
    suffix: str = ""
    by: Author = field(default=Author.USER, eq=False)

    def apply(self, declaration: Declaration) -> Declaration:
        replacements = dict(self.replacements)
        if self.suffix:
            own = own_names(declaration) - replacements.keys() - _std_names(declaration)
            replacements |= {name: Name(f"{name}_{self.suffix}") for name in own}
        gone = {name for name in replacements if _new_name(name, replacements) is None}
        if not self.renames:
            innovations = [innovation.name for innovation in declaration.every(Innovation)]
            gone |= replacements.keys() & {*declaration.parameters, *innovations}
        replacements = _followers(declaration, replacements, gone) | replacements
        changed = self._rewrite(declaration, replacements, gone, set(declaration.parameters))
        return without_orphans(changed, declaration) if gone else changed

    def repeat(self, declaration: Declaration) -> Declaration:
        kept = set() if self.renames else set_by_user(declaration)
        pairs = [(old, new) for old, new in self.replacements if old not in kept]
        if self.renames:
            names = {old: to_text(new) for old, new in pairs if old in declaration.names}
            where = f"block `{declaration.name}`, renamed as the one that it replaces was"
            renaming(names, declaration.names, where)  # refuses a merger
        return evolve(self, replacements=tuple(pairs)).apply(declaration)

    def _rewrite(
        self, block: Declaration, replacements: Replacements, gone: set[str], parameters: set[str]
    ) -> Declaration:
        probes = Probes(block, replacements, gone, parameters)
        records = (
            new
            for old in block.records
            for new in (
                probes.kept(old)
                if isinstance(old, Invariant)
                else [_replaced(old, replacements, gone, parameters, block)]
            )
        )
        return evolve(
            block,
            records=tuple(record for record in records if record is not None),
            parts=tuple(self._rewrite(p, replacements, gone, parameters) for p in block.parts),
            edits=(*block.edits, self),
        )


def renaming(
    names: Mapping[str, str], known: Iterable[str], where: str, suffix: str = ""
) -> Substitution:
    """The substitution that renames, unless it misses a name or merges two."""
    known = list(known)
    problems = [unknown("name", old, known, where) for old in names if old not in known]
    becomes: dict[str, list[str]] = {}
    for name in known:
        new = check_name(names[name], "a variable or parameter") if name in names else name
        becomes.setdefault(new, []).append(name)
    problems += [
        ModelError(
            f"in {where}, {listing(old)} would both be called `{new}`.",
            kind=Kind.RENAMING_MERGES,
            hint="choose a name that is not in use, or rename both in one call.",
            variables=old,
        )
        for new, old in becomes.items()
        if len(old) > 1
    ]
    raise_all(problems)
    return Substitution(tuple((old, Name(new)) for old, new in sorted(names.items())), True, suffix)


def own_names(
    declaration: Declaration, own: Iterable[str] = (), shared: Iterable[str] = ()
) -> set[str]:
    """The names that each copy of a block has to itself, and whatever is derived from them."""
    names = {*declaration.provides, *own, *(e.name for e in declaration.every(Innovation))}
    names |= {record.name for record in declaration.every(Parameter) if record.own}
    names |= {record.name for record in declaration.every(Input) if record.own}
    names -= {*shared, *filter(is_open, names)}  # open ports go by meaning
    formulas = [(record.names, record.arguments) for record in declaration.every(Derived)]
    formulas += [
        ((record.name,), (record.value,))
        for record in declaration.every(Parameter)
        if isinstance(record.value, Expression)
    ]
    while following := {
        name
        for gives, arguments in formulas
        for name in gives
        if name not in names and not names.isdisjoint(names_in(*arguments))
    }:
        names |= following
    return names


def suffixing(
    declaration: Declaration, suffix: str, own: Iterable[str], shared: Iterable[str]
) -> Substitution:
    own, shared = set(own), set(shared)
    suffixed = own_names(declaration, own, shared) - _std_names(declaration)
    kept = shared | own_names(declaration) - suffixed - _std_names(declaration)
    names = {name: name for name in kept} | {name: f"{name}_{suffix}" for name in suffixed}
    return renaming(names, declaration.names, f"block `{declaration.name}`", suffix)


def _std_names(declaration: Declaration) -> set[str]:
    return {
        innovation.std.name
        for innovation in declaration.every(Innovation)
        if innovation.std == Name(std_parameter(innovation.name))
        and isinstance(innovation.std, Name)
    }


def _followers(
    declaration: Declaration, replacements: Replacements, gone: set[str]
) -> dict[str, Expression]:
    """Names that go with another: `sigma_x` with `eps_x`, and `x_ss` with `x`."""
    followers: dict[str, Expression] = {}
    sizes = _std_names(declaration)
    for innovation in declaration.every(Innovation):
        new = _new_name(innovation.name, replacements)
        if (
            new is not None
            and innovation.name not in gone
            and std_parameter(innovation.name) in sizes
        ):
            followers[std_parameter(innovation.name)] = Name(std_parameter(new))
    for name in declaration.reads:
        variable = name.removesuffix(STEADY_SUFFIX)
        if variable != name and variable in replacements and variable not in declaration.parameters:
            followers[name] = apply(STEADY_STATE, replacements[variable])
    return followers


def _new_name(name: str, replacements: Replacements) -> str | None:
    """What `name` is now called, or None if an expression has taken its place."""
    match replacements.get(name, Name(name)):
        case Name(new, 0):
            return new
    return None


def _replaced(
    record: Record,
    replacements: Replacements,
    gone: set[str],
    parameters: set[str],
    block: Declaration,
) -> Record | None:
    """`record` after the substitution, or None if it no longer has anything to declare."""
    if isinstance(record, Origin):
        under = (sole_variable(replacements.get(n, Name(n)), parameters) for n in record.names)
        return Origin(tuple(term.name for term, _ in filter(None, under)))
    if (
        isinstance(record, Tag)
        and record.rank == Rank.PORT
        and not gone.isdisjoint(names_in(record.value))
    ):
        if not dated_names(record.value) or dated_names(record.value)[0].name in parameters:
            return None  # the parameter is no longer the block's
        record = evolve(record, fallback=None)
    if isinstance(record, Derived | Correlation) and not gone.isdisjoint(record.names):
        if isinstance(record, Derived) and not gone.issuperset(record.names):
            raise ModelError(
                f"one function computes {listing(record.names)}, so they go together.",
                hint="replace all of them, or none.",
                parameters=record.names,
            )
        return None
    elif isinstance(record, Named) and record.name in gone:
        if (
            isinstance(record, Variable | Input)
            and not block.linear
            and (rescaled := _rescaled(record, replacements[record.name], parameters))
        ):
            return rescaled
        if isinstance(record, Variable):
            return _underlying_variable(record, replacements[record.name], parameters)
        return None
    return rewritten(record, replacements)


def _rescaled(old: Variable | Input, expression: Expression, parameters: set[str]) -> Record | None:
    """A multiple of a positive level is still one, with the same log deviation."""
    found = sole_variable(expression, parameters)
    if found is None or found[0].shift or not in_logs(old):
        return None
    return evolve(old, name=found[0].name, guess=old.guess and ratio(old.guess, found[1]))


def _underlying_variable(old: Variable, expression: Expression, parameters: set[str]) -> Variable:
    """A block that provided `i` and now says `rate/400` in its place provides `rate`."""
    candidates = [
        name.name
        for name in dated_names(expression)
        if name.name not in parameters and not name.name.endswith(STEADY_SUFFIX)
    ]
    if len(set(candidates)) != 1:
        raise ModelError(
            f"the block provides `{old.name}`, but `{to_text(expression)}` does not name exactly "
            "one variable for it to provide instead.",
            hint="use one variable and numbers, such as `rate/400`.",
            variables=[old.name, *candidates],
        )
    return Variable(candidates[0], old.meaning)


def rewritten(record: Any, replacements: Replacements) -> Any:
    """A record with `replacements` made in its names and expressions."""

    def change(attribute: str, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(change(attribute, item) for item in value)
        if attribute in ("name", "names"):
            return _new_name(value, replacements)
        if isinstance(value, Expression):
            return substitute(value, replacements)
        return rewritten(value, replacements) if isinstance(value, Setting) else value

    if replacements.keys().isdisjoint(names_of(record)):
        return record
    return evolve(record, **{name: change(name, getattr(record, name)) for name in record.SYMBOLIC})
