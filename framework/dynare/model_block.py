"""The `model` block: names get their meanings and dates, and `#` definitions their places."""

import re
from itertools import islice

from attrs import evolve

from ..declare.reading import labelled
from ..declare.records import BOUNDS, Constraint, Equation, Planner, Regime, Use
from ..expressions import limits, tree
from ..expressions.linearity import nonlinear_part
from ..expressions.parser import syntax
from ..expressions.printing import to_text
from ..expressions.rewriting import settle_dates
from ..expressions.tree import FUNCTIONS, Dated, Expression, Name, Number, Operation, nodes, number
from ..support import Kind, ModelError, counted, listing, raise_all, shortened, suggestion, unknown
from .contents import ModFile
from .external import ExternalFunctions
from .language.definitions import Definition, Namer, function_call
from .language.grammar import CALL, EXPECTATION, Entry, Local, parse
from .language.limits import MOST_DEFLATORS, MOST_NODES_IN_MODEL
from .language.source import Place, at, unsupported
from .language.statements import Statement
from .occbin import read_constraints

_MOST_PROBLEMS = 20
_LIMIT = re.compile(r"\s*(\w+)\s*([<>])\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)\s*")
_NAMES = re.compile(r"[^,\s]+")
_BOUND = re.compile(r"\u27c2|_\|_")  # of a complementarity condition


class ModelBlock:
    """`equations` in levels. A `#` definition in parameters alone becomes a derived parameter."""

    def __init__(self, file: ModFile, namer: Namer) -> None:
        self._file, self._namer = file, namer
        self._moving = {name for name, kind in file.kinds.items() if kind != "parameter"}
        self._locals: dict[str, tuple[Expression, int]] = {}  # each with its number of nodes
        self._nodes = 0
        self._external = ExternalFunctions(file, self._counted) if file.external else None
        if not file.models:
            raise _no_model(file.path.name)
        self._place = file.models[0].place
        self.equations: list[Equation] = []
        self.definitions: dict[str, Definition] = {}
        self.forecasts: dict[str, Definition] = {}  # the variables that `EXPECTATION` needs
        self._linear = file.is_linear
        self.trending: list[tuple[Expression, Place]] = []  # residuals that still have the trends
        self._deflating: list[str] = []
        self._regimes: list[tuple[Regime, Place]] = []

        problems = []
        for entry in (entry for block in file.models for entry in block.body):
            try:
                self._entry(entry)
            except ModelError as error:
                problems.append(entry.place.locate(error))
                is_local = entry.code.startswith("#")  # later entries would fail for want of it
                if is_local or error.kind == Kind.PAST_A_LIMIT or len(problems) == _MOST_PROBLEMS:
                    break
        raise_all(problems)
        self.equations = labelled([self._with_bounded(equation) for equation in self.equations])
        self.constraints = self._read_constraints()
        self.planner = self._read_planner()
        self._check_counts()

    def _entry(self, statement: Statement) -> None:
        self._place, before = statement.place, self._nodes
        text = statement.text
        if bound := _BOUND.search(statement.code):
            text, limit = text[: bound.start()], shortened(text[bound.end() :], 30)
            self._file.notices.add("bounds were ignored", limit, self._place)
        entry: Entry | Local = parse(text, "entry")
        if isinstance(entry, Local):
            self._define(entry, before)
        elif _NAMES.search(entry.tags.get("bind", "")):
            binds, slack = (tuple(_NAMES.findall(entry.tags.get(k, ""))) for k in ("bind", "relax"))
            left, right = (self._without_trends(self._whole(s)) for s in (entry.left, entry.right))
            self._regimes.append(
                (Regime(entry.tags.get("name", ""), binds, slack, left, right), self._place)
            )
        else:
            self._add(entry.tags, self._whole(entry.left), self._whole(entry.right))

    def _with_bounded(self, equation: Equation) -> Equation:
        """A `relax` equation remembers the variable that its `bind` twin would have set."""
        is_relaxed = any(tag.startswith("relax=") for tag in equation.tags)
        today = (
            term.name
            for regime, _ in self._regimes
            if is_relaxed and f"name={regime.replaces}" in equation.tags
            for term in tree.dated_names(regime.left, regime.right)
            if self._file.kinds.get(term.name) == "variable" and not term.shift
        )
        return evolve(equation, tags=(*equation.tags, *(f"{BOUNDS}={n}" for n in islice(today, 1))))

    def _read_constraints(self) -> list[Constraint | Regime]:
        """Without `occbin_constraints`, nothing says when the `bind` equations would hold."""
        constraints = {c.label: c for c in read_constraints(self._file.constraints, self._whole)}
        relaxed = [e.tags for e in self.equations if any(t.startswith("relax=") for t in e.tags)]
        regimes = []
        for regime, place in self._regimes:
            if not constraints.keys() >= {*regime.bound, *regime.slack}:
                heading = "`bind` equations without an entry in `occbin_constraints` were dropped"
                self._file.notices.add(heading, regime.replaces or regime.bound[0], place)
            elif not any(f"name={regime.replaces}" in tags for tags in relaxed):
                message = "this `bind` equation has no `relax` equation of the same name."
                raise place.error(message, Kind.SYNTAX, "give the two the same `name` tag.")
            else:
                regimes.append(regime)
        used = {name for regime in regimes for name in (*regime.bound, *regime.slack)}
        return [*(c for name, c in constraints.items() if name in used), *regimes]

    def _add(self, tags: dict[str, str], left: Expression, right: Expression) -> None:
        role: Use = "static" if "static" in tags else "dynamic" if "dynamic" in tags else "model"
        if self._file.growth:
            self.trending.append(
                (self._without_trends(tree.difference(left, right), True), self._place)
            )
            left, right = self._without_trends(left), self._without_trends(right)
        equation = Equation(tags.get("name", ""), left, right, role=role, source=str(self._place))
        if self._linear and role != "static":
            self._require_linear(equation)
        if "mcp" in tags:
            heading = "bounds were ignored, except under perfect foresight"
            self._file.notices.add(heading, tags["mcp"], self._place)
            if (bound := _LIMIT.fullmatch(tags["mcp"])) and self._file.kinds.get(
                bound[1]
            ) == "variable":
                limit = Operation(bound[2], (Name(bound[1]), tree.number(float(bound[3]))))
                equation = evolve(equation, limit=limit)
        written = tuple(f"{key}={value}" for key, value in tags.items() if value)
        self.equations.append(evolve(equation, tags=written))

    def _define(self, local: Local, nodes_before: int) -> None:
        name = local.name
        if name in self._file.kinds or name in self._locals:
            raise ModelError(
                f"`#{name}` is defined, but `{name}` is a "
                f"{self._file.kinds.get(name, '`#` definition')} already.",
                kind=Kind.ONE_NAME_OF_TWO_KINDS,
                hint="give it another name.",
                variables=[name],
            )
        value = self._whole(local.value)
        if self._moving.isdisjoint(tree.names_in(value)):
            parameter = self._namer(name)
            self.definitions[parameter] = Definition(value, self._place)
            self._locals[name] = (Name(parameter), 1)
        else:
            self._locals[name] = (value, self._nodes - nodes_before)

    def _whole(self, written: Expression) -> Expression:
        expression = self._resolved(written)
        limits.check_tree(expression)
        return expression

    def _count(self, nodes: int) -> None:
        self._nodes += nodes
        if self._nodes > MOST_NODES_IN_MODEL:
            raise limits.past_limit(
                "with its `#` definitions written out, the model has too many names, numbers "
                "and operators",
                MOST_NODES_IN_MODEL,
                "make the largest definitions variables with equations of their own.",
            )

    def _counted(self, expression: Expression) -> Expression:
        self._count(sum(1 for _ in islice(nodes(expression), MOST_NODES_IN_MODEL + 1)))
        limits.check_tree(expression)
        return expression

    def _resolved(self, node: Expression) -> Expression:
        self._count(1)
        if isinstance(node, Number):
            return node
        if isinstance(node, Name):
            return self._named(node.name, 0)
        assert isinstance(node, Operation)
        if node.operator.endswith(CALL):
            return self._called(node.operator.removesuffix(CALL), node.operands)
        return Operation(node.operator, tuple([self._resolved(o) for o in node.operands]))

    def _named(self, name: str, shift: int) -> Expression:
        if name in self._moving:
            term = Name(name, shift - (name in self._file.predetermined))
            return self._with_deflator(term) if self._file.kinds.get(name) == "variable" else term
        if name in self._file.kinds:
            return Name(name)
        if name not in self._locals:
            raise self._unknown(name)
        if shift:
            raise syntax(f"the `#` definition `{name}` cannot be dated.", "make it a variable.")
        value, size = self._locals[name]
        self._count(size)
        return value

    def _with_deflator(self, term: Name) -> Expression:
        """The variable itself is detrended from here on."""
        if not (deflator := self._file.growth.get(term.name)):
            return term
        if term.name in self._deflating or len(self._deflating) > MOST_DEFLATORS:
            raise syntax(f"the deflator of `{term.name}` depends on itself.", "use a `trend_var`.")
        self._deflating.append(term.name)
        try:
            factor = self._moved(self._whole(deflator.written), term.shift)
        finally:
            self._deflating.pop()
        return Operation("+" if deflator.in_logs else "*", (term, factor))

    def _without_trends(self, expression: Expression, keeps_today: bool = False) -> Expression:
        """A trend is 1 today, or 0 in logs. At other dates it has grown by its factor."""

        def visit(node: Expression) -> Expression:
            if not isinstance(node, Name) or self._file.kinds.get(node.name) != "trend":
                return tree.rebuilt(node, visit)
            written, in_logs, _ = self._file.growth[node.name]
            dates = range(1, node.shift + 1) if node.shift > 0 else range(node.shift + 1, 1)
            factors = [self._moved(self._whole(written), date) for date in dates]
            if any(self._file.kinds.get(name) == "trend" for name in tree.names_in(*factors)):
                raise syntax(f"the growth of `{node.name}` has a trend.", "make it stationary.")
            if node.shift < 0:
                factors = [tree.apply("neg" if in_logs else "inv", factor) for factor in factors]
            today = [Name(node.name)] if keeps_today else []
            return (tree.total if in_logs else tree.product)([*today, *factors])

        return visit(expression) if self._file.growth else expression

    def _called(self, name: str, arguments: tuple[Expression, ...]) -> Expression:
        word = name.lower()
        if name in self._file.kinds or name in self._locals:
            return self._named(name, _date(name, arguments))
        if word == EXPECTATION + CALL:
            return self._forecast(_date("EXPECTATION", arguments[:1]), self._whole(arguments[1]))
        if word.endswith(CALL):
            raise syntax(f"two brackets follow `{word[:-2]}`.", "write `*` between factors.")
        if word == "diff" and len(arguments) == 1:
            operand = self._whole(arguments[0])
            return tree.difference(operand, self._moved(operand, -1))
        if word in FUNCTIONS:
            return function_call(word, tuple(map(self._resolved, arguments)))
        if self._external and name in self._file.external:
            return self._external.call(name, [self._whole(each) for each in arguments])
        if len(arguments) == 1 and tree.constant(arguments[0]) is not None:
            raise self._unknown(name)
        raise unsupported(f"the function `{name}`", "write it out, or check its spelling.")

    def _moved(self, expression: Expression, shift: int) -> Expression:
        self._count(sum(1 for _ in nodes(expression)))
        return settle_dates(Dated(expression, number(shift)), self._moving)

    def _forecast(self, date: int, operand: Expression) -> Expression:
        """What was expected of `operand` at `date`: the lag of a variable that looks ahead."""
        name = self._namer("expected")
        self._moving.add(name)
        self.forecasts[name] = Definition(self._without_trends(operand), self._place)
        self._add({}, Name(name), self._moved(operand, -date))
        return Name(name, date)

    def _unknown(self, name: str) -> ModelError:
        is_constant = name in self._file.workspace.constants or name == "pi"
        hint = suggestion(name, [*self._file.kinds, *self._locals])
        return ModelError(
            f"an equation reads `{name}`, which is not declared.",
            kind=Kind.UNKNOWN_NAME,
            hint=hint
            if hint.startswith("did") and not is_constant
            else "declare it with `parameters`, `var` or `varexo`.",
            variables=[name],
        )

    def _require_linear(self, equation: Equation) -> None:
        residual = tree.difference(equation.left, equation.right)
        part = nonlinear_part(residual, self._moving)
        if part is not None and self._is_curved(residual):
            raise ModelError(
                f"the model is declared `linear`, but `{shortened(to_text(part))}` is not.",
                kind=Kind.NOT_LINEAR,
                hint="linearise it, or write `model;` and give the steady state.",
                variables=[name for name in tree.names_in(part) if name in self._moving],
            )

    def _is_curved(self, residual: Expression) -> bool:
        """Products such as `0*x*y` only look nonlinear."""
        import symengine as se

        from ..expressions.symbolic import to_symbolic

        def symbol(name: Name) -> se.Symbol:
            return se.Symbol(to_text(name))

        whole = to_symbolic(residual, symbol, lambda name: se.Symbol(f"{name.name}@steady"))
        moving = {symbol(name) for name in tree.dated_names(residual) if name.name in self._moving}
        return any(whole.diff(each).free_symbols & moving for each in moving)

    def _read_planner(self) -> Planner | None:
        file, command, objective = self._file, self._file.planning, self._file.objective
        if command is None:
            return None
        if objective is None:
            message = f"`{command.word}` has no `planner_objective`."
            raise command.place.error(message, Kind.SYNTAX, "add one after the model block.")
        with at(objective.place):
            self._place, loss = objective.place, self._one_expression(objective.text)
        with at(command.place):
            discount = self._one_expression(command.options.get("planner_discount", "1"))
            known = file.names("variable")
            raise_all([unknown("variable", n, known) for n in file.instruments if n not in known])
        stated = sum(equation.role != "static" for equation in self.equations)
        free = len(file.instruments) or max(1, len(known) + len(self.forecasts) - stated)
        commitment = command.word != "discretionary_policy"
        return Planner(
            loss, discount, tuple(map(Name, file.instruments)), commitment, free, is_signed=False
        )

    def _one_expression(self, text: str) -> Expression:
        written, *others = parse(text, "fields")
        if written is None or others:
            raise syntax(f"`{shortened(text, 40)}` is not one expression.", "correct it.")
        return self._whole(written)

    def _check_counts(self) -> None:
        place: Place = self._file.models[0].place
        roles = [equation.role for equation in self.equations]
        if roles.count("static") != roles.count("dynamic"):
            message = "the `[static]` equations are not as many as the `[dynamic]` ones."
            raise place.error(message, Kind.UNEQUAL_COUNTS, "give each its counterpart.")
        variables = self._file.names("variable")
        count = len(roles) - roles.count("static") - len(self.forecasts)
        if count + (self.planner.free if self.planner else 0) != len(variables):
            used = set(tree.names_in(*(side for e in self.equations for side in (e.left, e.right))))
            unused = [name for name in variables if name not in used]
            error = ModelError(
                f"the model has {counted(count, 'equation')} for "
                f"{counted(len(variables), 'variable')}."
                + (f" No equation has {listing(unused)}." if unused else ""),
                kind=Kind.UNEQUAL_COUNTS,
                hint="give it one equation for each name declared with `var`"
                + (", minus one for each instrument." if self.planner else "."),
                variables=unused,
                values={"equations": count, "variables": len(variables)},
            )
            raise place.locate(error)


def _no_model(name: str) -> ModelError:
    return ModelError(
        f"`{name}` has no `model` block before its first computing command.",
        kind=Kind.EMPTY_MODEL,
        hint="name the main file, with its equations between `model;` and `end;`.",
        values={"file": name},
    )


def _date(name: str, arguments: tuple[Expression, ...]) -> int:
    shift = tree.constant(arguments[0])
    if len(arguments) > 1 or shift is None or not shift.is_integer():
        raise syntax(
            f"the date of `{name}` is not a whole number.",
            f"write a date as `{name}(-1)`, and a product as `{name}*(...)`.",
        )
    limits.check_shift(name, shift)
    return int(shift)
