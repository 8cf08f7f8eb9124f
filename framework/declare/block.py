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
    """A part of a model: parameters, variables, innovations, equations and invariants.

    To make one, subclass it under ``@attrs.frozen``, or use `from_text`. A class attribute that is
    itself a block becomes a part of this one. A block never changes: a method that adapts it
    returns a new one.

    Attributes
    ----------
    name
        The block's name in a model. By default it is the name of the class, in snake case.
    linear
        Set this class attribute to True if the equations are in deviations from the steady state.
        Otherwise they are in levels.
    role
        This class attribute names the part of the economy that the block describes, such as
        ``"policy"``.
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
        """Return a block made from equations that are written as text.

        A name that the block does not declare is read from the other blocks of the model.

        Parameters
        ----------
        name
            The name of the block.
        equations
            The equations, separated by ``;`` or line ends. ``x(-1)`` is a lag, and ``x(+1)`` is the
            expectation of next period's value.
        provides
            The variables that the equations determine.
        parameters
            The value of each parameter. A value that is text, such as ``"(1 - theta)/theta"``,
            makes a derived parameter. None leaves the value to the user or to another block.
        shocks
            The standard deviation of each innovation.
        linear
            If True, the variables are deviations from the steady state. Otherwise they are levels.
        spare
            Redundant equations, such as the one that Walras's law implies. They determine nothing,
            but every solution is checked against them.
        correlations
            The correlation of each pair of `shocks` that is correlated.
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
        """Return one block called `name` that consists of `blocks`.

        A model can still swap one of them, by the name ``"group.part"``.
        """
        parts = tuple(sorted(declarations_of(blocks), key=lambda part: part.name))
        edits.check_part_names(parts, f"the group `{name}`")
        return block_of(Declaration(check_block_name(name), parts=parts))

    def declare(self) -> Mapping[str, Item | Block]:
        """Return further declarations by name. Override it if they depend on the block's fields."""
        return {}

    def named(self, name: str) -> Block:
        """Return the same block under another `name`."""
        return block_of(attrs.evolve(self._declaration(), name=check_block_name(name)))

    def rename(self, /, **names: str) -> Block:
        """Return the block with variables, innovations or parameters renamed.

        Write the `names` as ``old="new"``. Renaming `eps_x` renames `sigma_x` too.
        """
        declaration = self._declaration()
        edit = renaming(names, declaration.names, f"block `{self.name}`")
        return block_of(edit.apply(declaration))

    def suffixed(
        self, suffix: str, *, own: Iterable[str] = (), shared: Iterable[str] = ()
    ) -> Block:
        """Return a copy of the block whose name and own names end in ``_suffix``.

        Use it to put a block into a model several times. The block's own names are the variables
        that it provides, its innovations, whatever it declares with ``own=True``, and the
        parameters derived from these.

        Parameters
        ----------
        suffix
            The ending, without the underscore.
        own
            Further names that get the suffix.
        shared
            Names that do not get the suffix, so that all copies share them.
        """
        declaration = self._declaration()
        edit = suffixing(declaration, str(suffix), as_names(own, "own"), as_names(shared, "shared"))
        return block_of(edit.apply(declaration)).named(f"{self.name}_{suffix}")

    def substitute(self, /, **expressions: Value) -> Block:
        """Return the block with names replaced by numbers or `expressions`: ``gap="y - g"``.

        Replacing a provided variable by an expression in one other variable changes its units:
        after ``i="rate/400"`` the block provides `rate`. A parameter or innovation that is
        replaced, as in ``eps_p=0``, is removed, and so are the parameters that only it needed.
        """
        declaration = self._declaration()
        edits.check_known("name", expressions, declaration.names, self.name)
        replacements = tuple((name, as_expression(v)) for name, v in sorted(expressions.items()))
        return block_of(Substitution(replacements).apply(declaration))

    def providing(self, variable: str, *, instead_of: str) -> Block:
        """Return the same equations, counted as determining another variable.

        Parameters
        ----------
        variable
            A variable that the block reads now, and is to provide.
        instead_of
            A variable that the block provides now, and is to read.
        """
        declaration = self._declaration()
        edits.check_known("provided variable", [instead_of], declaration.provides, self.name)
        edits.check_known("input", [variable], declaration.reads, self.name)
        return block_of(edits.Provision(variable, instead_of).apply(declaration))

    def with_parameters(self, /, **values: Value) -> Block:
        """Return the block with other parameter `values`: numbers, or expressions in parameters.

        A derived parameter that is set is no longer derived. The parameters in its formula are
        removed, unless something else uses them.
        """
        declaration = edits.Release(tuple(values)).apply(spelt_out(self._declaration(), values))
        known = [record.name for record in declaration.every(Parameter)]
        edits.check_known("parameter", values, known, self.name)
        return block_of(edits.set_parameters(declaration, values))

    def with_steady_state(self, /, **values: Value) -> Block:
        """Return the block with steady states in closed form, which a model checks before use.

        Each of the `values` is the level of a variable, as a number or an expression.
        """
        declaration = self._declaration()
        edits.check_known("variable", values, declaration.names, self.name)
        forms = {name: as_expression(value) for name, value in values.items()}
        return block_of(edits.set_closed_forms(declaration, forms))

    def with_guess(self, /, **values: Value) -> Block:
        """Return the block with starting `values`, in levels, for the steady-state search.

        Only variables that the block provides can be given.
        """
        return self._with_variables({v: {"guess": as_expression(x)} for v, x in values.items()})

    def with_meanings(self, /, **meanings: str | tuple[str, str]) -> Block:
        """Return the block with descriptions of its variables, parameters or innovations.

        Each of the `meanings` is a text, or a pair ``(meaning, unit)``.
        """
        declaration = self._declaration()
        edits.check_known("name", meanings, declaration.names, self.name)
        return block_of(edits.set_meanings(declaration, meanings))

    def with_quantities(self, /, **quantities: Value | None) -> Block:
        """Return the block with its names marked as economic quantities: ``policy_rate="r/400"``.

        Each of the `quantities` is an expression that gives the quantity as a fraction per period.
        None removes a mark. In a block in levels, a bare name stands for a positive level or a
        gross rate. A linear expression without a constant is taken to be in deviations.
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
        """Return the block with another `role`, such as ``"policy"``. An empty one removes it."""
        plain = edits.without(self._declaration(), Plays)
        return block_of(plain.with_records(Plays(check_name(role, "a role"))) if role else plain)

    def variables_of(self, quantity: str) -> tuple[str, ...]:
        """Return the names of the provided or read variables that are marked as `quantity`."""
        declaration = self._declaration()
        ports = (
            port_name(t)
            for t in declaration.every(Tag)
            if t.quantity == quantity and t.rank == Rank.PORT
        )
        return unique(name for name in ports if name and not is_open(name))

    def with_invariants(self, /, **invariants: Item) -> Block:
        """Return the block with `invariants` added or replaced, by name.

        For example: ``with_invariants(sign=invariant("impact(y, r) < 0", "demand falls"))``.
        """
        records = [
            record
            for label, item in invariants.items()
            for record in (item.records(label) if isinstance(item, Item) else [None])
        ]
        added = [record for record in records if isinstance(record, Invariant)]
        if len(added) != len(records):
            raise ModelError(
                "each argument of `with_invariants` must be an invariant.",
                hint="write `invariant(claim, meaning)`.",
            )
        old = self._declaration()
        kept = [r for r in old.records if not isinstance(r, Invariant) or r.label not in invariants]
        return block_of(attrs.evolve(old, records=(*kept, *added)))

    def in_logs(self, *variables: str) -> Block:
        """Return the block with `variables` measured in log deviations from the steady state.

        By default, this applies to all variables that the block provides.
        """
        names = variables or self._declaration().provides
        return self._with_variables({name: {"log": True, "unit": "%"} for name in names})

    def linearised(self, /, **levels: Value) -> Block:
        """Return the log-linearised block, for use in a linear model.

        The `levels` are the steady-state values of its variables, as numbers or expressions.
        """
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
        """Return the equations as LaTeX, for a document that loads amsmath."""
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
    """Declare a copy of the rest of the model, such as its flexible-price version.

    The copy is made again after every change to the model. It shares the model's parameters and
    exogenous processes. The block reads its variables as, for example, ``quantity="twin.output"``.

    Parameters
    ----------
    suffix
        The names of the copy's variables end in ``_suffix``.
    swap
        The blocks that the copy has instead, by role. The model must have the first role.
    at_once
        For a role, a quantity that adjusts immediately in the copy. In that role's blocks, this
        quantity and the blocks' own variables lose their leads and lags.
    without
        The quantities that stay at zero in the copy.
    """

    def records(_: str) -> list[Twin]:
        swaps = tuple((role, declaration_of(block)) for role, block in swap.items())
        return [Twin(suffix, swaps, tuple(without), tuple((at_once or {}).items()))]

    return Item(records)
