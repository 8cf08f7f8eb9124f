"""`Block`: the base of every block class, and the ways to adapt a block to a model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

import attrs

from ..expressions.parser import as_expression, check_name
from ..expressions.tree import names_in
from ..support import Kind, ModelError, as_mapping, as_names, shortened, unique, unknown
from . import edits
from .fields import Item, Value
from .linearising import Linearisation
from .quantities import port_name, spelt_out, with_tags
from .reading import read_class, read_text
from .records import (
    STEADY_SUFFIX,
    Declaration,
    Invariant,
    Parameter,
    Plays,
    Rank,
    Tag,
    Twin,
    is_open,
)
from .renaming import Substitution, renaming, suffixing

_BLOCK_NAME = re.compile(r"\w[\w -]*")


def check_block_name(name: object) -> str:
    if not isinstance(name, str) or not _BLOCK_NAME.fullmatch(name):
        raise ModelError(
            f"`{shortened(str(name))}` cannot be the name of a block.",
            kind=Kind.INVALID_NAME,
            hint="use letters, digits, spaces, `_` and `-`.",
        )
    return name


def _snake_case(kind: type) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", kind.__name__).lower()


@attrs.frozen
class Block:
    """A piece of a model: parameters, variables, innovations, equations and invariants.

    Subclass it under ``@attrs.frozen``, or use `from_text`. A class attribute that is itself a
    block is a part of this one. Set ``linear = True`` in a class whose equations are in
    deviations from the steady state; otherwise they are in levels. `role` names the part of the
    economy that it plays, such as ``"policy"``.

    No method changes a block: each returns a new one.
    """

    linear: ClassVar[bool] = False
    role: ClassVar[str] = ""
    name: str = attrs.field(
        default=attrs.Factory(lambda block: _snake_case(type(block)), takes_self=True),
        kw_only=True,
        converter=check_block_name,
    )

    def __new__(cls, *_: Any, **values: Any) -> Self:
        if "__attrs_attrs__" not in vars(cls):
            raise ModelError(
                f"the block class `{cls.__name__}` is not an attrs class.",
                hint="write `@attrs.frozen` above it.",
            )
        known = [field.alias for field in attrs.fields(cls)]
        for name in values.keys() - known:
            error = unknown("parameter", name, known, f"block `{cls.__name__}`")
            raise error.about(blocks=[values.get("name", _snake_case(cls))])
        return super().__new__(cls)

    @staticmethod
    def from_text(
        name: str,
        equations: str | Iterable[str],
        provides: Iterable[str] = (),
        parameters: Mapping[str, Value | None] | None = None,
        shocks: Mapping[str, Value] | None = None,
        *,
        linear: bool | None = None,
        spare: str | Iterable[str] = (),
        correlations: Mapping[tuple[str, str], Value] | None = None,
    ) -> Block:
        """A block from equations separated by ``;`` or line ends.

        A name that the block does not declare is read from the other blocks of the model.
        A parameter whose value is text, such as ``"(1 - theta)/theta"``, follows its sources.
        `shocks` gives each innovation's standard deviation. With ``linear=True`` the variables
        are deviations from the steady state; otherwise they are levels. `spare` equations
        determine nothing: every solution is checked against them. `correlations` are between
        pairs of `shocks`.
        """
        name = check_block_name(name)
        return block_of(
            read_text(
                name,
                equations,
                as_names(provides, "provides"),
                as_mapping(parameters, "parameters"),
                as_mapping(shocks, "shocks"),
                as_mapping(correlations, "correlations"),
                spare,
                linear,
            )
        )

    @staticmethod
    def group(name: str, blocks: Iterable[Block]) -> Block:
        """Several blocks as one. A model can still swap a part, by the path ``group.part``."""
        parts = tuple(sorted(declarations_of(blocks), key=lambda part: part.name))
        edits.check_part_names(parts, f"the group `{name}`")
        return block_of(Declaration(check_block_name(name), parts=parts))

    def declare(self) -> Mapping[str, Item | Block]:
        """Override this to add declarations that depend on the block's other fields."""
        return {}

    def named(self, name: str) -> Block:
        """The same block under another name."""
        return block_of(attrs.evolve(self._declaration(), name=check_block_name(name)))

    def rename(self, /, **names: str) -> Block:
        """Rename variables, innovations and parameters. `sigma_x` follows `eps_x`."""
        declaration = self._declaration()
        edit = renaming(names, declaration.names, f"block `{self.name}`")
        return block_of(edit.apply(declaration))

    def suffixed(
        self, suffix: str, *, own: Iterable[str] = (), shared: Iterable[str] = ()
    ) -> Block:
        """One of several copies: its name and its own names end in ``_suffix``.

        Its own are the variables that it provides, its innovations, whatever it declares with
        ``own=True``, and what is derived from these. `own` and `shared` add and remove names.
        """
        declaration = self._declaration()
        edit = suffixing(declaration, str(suffix), as_names(own, "own"), as_names(shared, "shared"))
        return block_of(edit.apply(declaration)).named(f"{self.name}_{suffix}")

    def substitute(self, /, **expressions: Value) -> Block:
        """Put a number or an expression wherever a name stands: ``gap="y - g"``, ``eps_p=0``.

        For a provided variable, an expression in one other variable changes its units:
        after ``i="rate/400"`` the block provides `rate`. A parameter or innovation that is
        replaced is no longer the block's, nor are the parameters that only it needed.
        """
        declaration = self._declaration()
        edits.check_known("name", expressions, declaration.names, self.name)
        replacements = tuple((name, as_expression(v)) for name, v in sorted(expressions.items()))
        return block_of(Substitution(replacements).apply(declaration))

    def providing(self, variable: str, *, instead_of: str) -> Block:
        """The same equations, counted as determining `variable`, which the block read."""
        declaration = self._declaration()
        edits.check_known("provided variable", [instead_of], declaration.provides, self.name)
        edits.check_known("input", [variable], declaration.reads, self.name)
        return block_of(edits.Provision(variable, instead_of).apply(declaration))

    def with_parameters(self, /, **values: Value) -> Block:
        """Set parameters, to numbers or to expressions in other parameters.

        A derived parameter that is set stops being derived, and its sources go if nothing else
        uses them.
        """
        declaration = edits.Release(tuple(values)).apply(spelt_out(self._declaration(), values))
        known = [record.name for record in declaration.every(Parameter)]
        edits.check_known("parameter", values, known, self.name)
        return block_of(edits.set_parameters(declaration, values))

    def with_steady_state(self, /, **values: Value) -> Block:
        """Give steady states in closed form. A model checks them when it uses them."""
        declaration = self._declaration()
        edits.check_known("variable", values, declaration.names, self.name)
        forms = {name: as_expression(value) for name, value in values.items()}
        return block_of(edits.set_closed_forms(declaration, forms))

    def with_guess(self, /, **values: Value) -> Block:
        """Say where the search for the steady state of provided variables starts."""
        return self._with_variables({v: {"guess": as_expression(x)} for v, x in values.items()})

    def with_meanings(self, /, **meanings: str | tuple[str, str]) -> Block:
        """Say what variables, parameters or innovations are: a meaning, or ``(meaning, unit)``."""
        declaration = self._declaration()
        edits.check_known("name", meanings, declaration.names, self.name)
        return block_of(edits.set_meanings(declaration, meanings))

    def with_quantities(self, /, **quantities: Value | None) -> Block:
        """Say which quantities the block's names are: ``policy_rate="rate/400"``.

        Each value gives the quantity as a fraction for one period. In a block in levels, a bare
        name is a positive level or a gross rate. Text that is linear and has no constant is taken
        to be in deviations. None removes a tag.
        """
        declaration = self._declaration()
        values = {q: None if v is None else as_expression(v) for q, v in quantities.items()}
        used = (
            n.removesuffix(STEADY_SUFFIX) if n not in declaration.names else n
            for n in names_in(*filter(None, values.values()))
        )
        edits.check_known("name", used, declaration.names, self.name)
        return block_of(with_tags(declaration, values))

    def with_role(self, role: str) -> Block:
        """The block as the one that plays `role`, or no role if that is empty."""
        plain = edits.without(self._declaration(), Plays)
        return block_of(plain.with_records(Plays(check_name(role, "a role"))) if role else plain)

    def variables_of(self, quantity: str) -> tuple[str, ...]:
        """The variables, provided or read, that the block says are `quantity`."""
        declaration = self._declaration()
        ports = (
            port_name(t)
            for t in declaration.every(Tag)
            if t.quantity == quantity and t.rank == Rank.PORT
        )
        return unique(name for name in ports if name and not is_open(name))

    def with_invariants(self, /, **invariants: Item) -> Block:
        """Add or replace invariants, by name: ``sign=invariant("impact(y, r) < 0", "...")``."""
        records = [
            record
            for label, item in invariants.items()
            for record in (item.records(label) if isinstance(item, Item) else [None])
        ]
        added = [record for record in records if isinstance(record, Invariant)]
        if len(added) != len(records):
            raise ModelError("that is not an invariant.", hint="write `invariant(claim, meaning)`.")
        old = self._declaration()
        kept = [r for r in old.records if not isinstance(r, Invariant) or r.label not in invariants]
        return block_of(attrs.evolve(old, records=(*kept, *added)))

    def in_logs(self, *variables: str) -> Block:
        """Measure provided variables, or all of them, in log deviations from the steady state."""
        names = variables or self._declaration().provides
        return self._with_variables({name: {"log": True, "unit": "%"} for name in names})

    def linearised(self, /, **levels: Value) -> Block:
        """The block in log deviations around the steady state `levels`, for a linear model."""
        declaration = self._declaration()
        edits.check_known("variable", levels, declaration.names, self.name)
        point = {name: as_expression(level) for name, level in levels.items()}
        return block_of(Linearisation(tuple(point.items())).apply(declaration))

    def _with_variables(self, changes: Mapping[str, Mapping[str, Any]]) -> Block:
        return block_of(edits.set_variables(self._declaration(), changes))

    def _declaration(self) -> Declaration:
        members: dict[str, Any] = {}
        for kind in reversed(type(self).__mro__):
            members |= vars(kind)
        members |= self.declare()
        return read_class(
            self,
            {
                name: member._declaration() if isinstance(member, Block) else member
                for name, member in members.items()
                if isinstance(member, Item | Block)
            },
        )

    # Display comes last in a model's way, so it is imported only when asked for.
    def __str__(self) -> str:
        from ..present.text.describing import describe_block

        return describe_block(spelt_out(self._declaration()))

    def _repr_html_(self) -> str:
        from ..present.html.notebook import block_html

        return block_html(spelt_out(self._declaration()))

    def to_latex(self) -> str:
        """The equations, to put in a document that uses amsmath."""
        from ..present.math.latex import block_latex

        return block_latex(spelt_out(self._declaration()))


@attrs.frozen(repr=False)
class _Declared(Block):
    """A block that came from text, or from adapting another block."""

    _record: Declaration = attrs.field(alias="record")

    def _declaration(self) -> Declaration:
        return self._record

    def __repr__(self) -> str:
        provides = ", ".join(self._record.provides) or "nothing"
        return f"<{self._record.kind or 'Block'} {self.name!r}, provides {provides}>"


def block_of(declaration: Declaration) -> Block:
    return _Declared(declaration, name=declaration.name)


def declaration_of(block: object) -> Declaration:
    if isinstance(block, Block):
        return block._declaration()
    is_class = isinstance(block, type) and issubclass(block, Block)
    raise ModelError(
        f"`{shortened(repr(block), 60)}` is not a block.",
        hint="call the class to make one." if is_class else "make one with `Block.from_text`.",
    )


def declarations_of(blocks: object) -> list[Declaration]:
    if isinstance(blocks, Mapping):
        return [declaration_of(block) for block in blocks.values()]
    if isinstance(blocks, str) or not isinstance(blocks, Iterable):
        return [declaration_of(blocks)]
    return [declaration_of(block) for block in blocks]


def twin(
    suffix: str,
    *,
    swap: Mapping[str, Block],
    at_once: Mapping[str, str] | None = None,
    without: Iterable[str] = (),
) -> Item:
    """A copy of the rest of the model, which is made anew after every change to the model.

    The copy shares the model's parameters and processes, and its variables end in ``_suffix``. The
    block reads them as, for example, ``quantity="twin.output"``.

    Parameters
    ----------
    swap
        The blocks that the copy has in these roles. The model must have the first role.
    at_once
        For a role, a quantity that adjusts at once: in that role's blocks, it and their own
        variables lose their leads and lags.
    without
        Quantities that stay at zero.
    """

    def records(_: str) -> list[Twin]:
        swaps = tuple((role, declaration_of(block)) for role, block in swap.items())
        return [Twin(suffix, swaps, tuple(without), tuple((at_once or {}).items()))]

    return Item(records)
