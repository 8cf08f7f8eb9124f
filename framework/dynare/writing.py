"""A model as the text of a .mod file, grouped and tagged by block."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path

from ..assemble.parameters import formula_text
from ..declare.priors import Prior
from ..declare.records import Innovation, Variable
from ..estimate.covariances import as_correlation
from ..expressions.printing import number_text, to_text
from ..expressions.symbolic import evaluate
from ..expressions.tree import Expression, Name, is_private, names_in, rebuilt
from ..solve.calibrated import Calibrated
from ..support import FilePath, listing, warn, whole_file
from .building import UNIT
from .priors import MEAN_BEFORE_SHIFT, SHAPES
from .spelling import block, comment, dynare_names, quoted, statement
from .translating import Translation, Written

_INDENT = "    "
_BLOCK_TAG = "group"  # Dynare keeps the word `block` for itself
_PERIODS = 20


def write_mod(model: Calibrated, path: FilePath) -> None:
    text = "\n".join(_Writer(model).lines()) + "\n"
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
    priors = model.estimation.priors
    if shifted := [name for name, p in priors if p.distribution == "weibull" and p.support]:
        warn(
            f"Dynare 5.3 does not shift a Weibull, so it misreads the prior of {listing(shifted)}."
        )
    if stated := model.estimation.options.stated:
        warn(f"The file has no `estimation` command. If you add one, give it {listing(stated)}.")
    if Path(path).is_file() and not re.fullmatch(r"[A-Za-z]\w*\.(mod|dyn)", Path(path).name, re.A):
        warn(
            f"Dynare will not run a file called `{Path(path).name}`. Name it with a letter, then "
            "letters, digits and `_`, and end it in `.mod`."
        )


class _Writer:
    def __init__(self, model: Calibrated) -> None:
        self._model, self._system = model, model.system
        self._table = self._system.parameters
        self._translation = translation = Translation(model)
        parameters = translation.values
        self._names = dynare_names([*self._system.providers, *parameters], parameters)
        # Without `steady_state_model` to assign them in, derived parameters are `#` definitions.
        self._locals = translation.formulas if translation.forms is None else {}
        used = {term.name for equation in self._system.equations for term in equation.terms}
        self._unused = [name for name in self._system.innovations if name not in used]

    def lines(self) -> Iterator[str]:
        yield from self._heading()
        yield from self._declaration("var", self._system.variables)
        yield from self._declaration("varexo", self._system.innovations)
        yield from self._parameters()
        header = "model(linear)" if self._translation.is_linear else "model"
        yield from block(header, self._equations())
        yield from self._steady_state()
        yield from block("shocks", self._shocks())
        yield from block("estimated_params", self._priors())
        if observed := self._model.estimation.observed_in(self._system):
            yield from ["", *statement(f"varobs {self._listed(observed)}")]
        yield from block("observation_trends", self._trends())
        is_unchecked = any(math.isinf(e.declared.tolerance) for e in self._system.equations)
        yield from ["", "steady(nocheck);" if is_unchecked else "steady;"]
        if self._system.innovations:
            headline = self._model.shown()
            shown = (
                "" if headline == tuple(self._system.variables) else f" {self._listed(headline)}"
            )
            yield from statement(f"stoch_simul(order=1, irf={_PERIODS}, nograph){shown}")

    def _text(self, expression: Expression) -> str:
        def renamed(node: Expression) -> Expression:
            if isinstance(node, Name):
                return Name(self._names[node.name], node.shift)
            return rebuilt(node, renamed)

        return to_text(renamed(expression))

    def _listed(self, names: Iterable[str]) -> str:
        return " ".join(self._names[name] for name in names)

    def _heading(self) -> Iterator[str]:
        if self._unused:
            yield "// --+ options: nostrict +--"
        yield from comment(f"The model {self._model.name}, written by macroblocks.")
        for paragraph in filter(None, [self._model.summary, *self._remarks()]):
            yield from ["//", *comment(paragraph)]

    def _remarks(self) -> Iterator[str]:
        system = self._system
        if system.state_dependent:
            yield (
                "This is the frozen model. In the original, "
                f"{listing(sorted(system.state_dependent))}"
                " depend on the state; here they keep their steady-state values."
            )
        if any(variable.log for variable in system.variables.values()):
            yield (
                "A variable whose long name begins with `log of` is the logarithm of the model's "
                "variable of that name, so that its responses are log deviations."
            )
        if functions := [f for f in self._table.distinct() if is_private(f.names[0])]:
            blocks = listing(self._table.owners[formula.names[0]][0] for formula in functions)
            yield (
                f"The vectors and matrices of block {blocks} are written out entry by entry, and "
                "the coefficients are numbers. If you change a parameter that they are worked out "
                "from, write the file again."
            )
        if self._translation.is_fixed:
            yield "The steady state is given in numbers, and does not follow the parameters."
        if changed := [
            f"{old} is {new}"
            for old, new in self._names.items()
            if old != new and not is_private(old)
        ]:
            yield f"Dynare or Octave would refuse some names, so here {', '.join(changed)}."

    def _grouped(self, owners: Mapping[str, str]) -> Iterator[tuple[str, list[str]]]:
        for path, names in groupby(sorted(owners, key=owners.__getitem__), owners.__getitem__):
            yield path, list(names)

    def _declared(self, name: str, meaning: str, unit: str = "") -> str:
        pairs = [f"long_name={quoted(meaning)}"] if meaning.strip() else []
        pairs += [f"{UNIT}={quoted(unit)}"] if unit.strip() else []
        return _INDENT + self._names[name] + (f" ({', '.join(pairs)})" if pairs else "")

    def _declaration(self, word: str, records: Mapping[str, Variable | Innovation]) -> list[str]:
        lines = []
        for path, names in self._grouped({name: self._system.providers[name] for name in records}):
            lines += comment(path, _INDENT)
            for record in map(records.__getitem__, names):
                meaning, unit = record.meaning, ""
                if isinstance(record, Variable):
                    meaning = f"log of {meaning or record.name}" if record.log else meaning
                    unit = record.unit
                lines.append(self._declared(record.name, meaning, unit))
        return ["", word, *lines, ";"] if lines else []

    def _parameters(self) -> Iterator[str]:
        values, formulas = self._translation.values, self._translation.formulas
        owners = {name: self._table.owners[name][0] for name in values if name not in self._locals}
        if not owners:
            return
        yield from ["", "parameters"]
        for path, names in self._grouped(owners):
            yield from comment(path, _INDENT)
            yield from (self._declared(name, self._table.meanings[name]) for name in names)
        yield ";"
        for path, names in self._grouped({n: p for n, p in owners.items() if n not in formulas}):
            yield from ["", *comment(path)]
            for name in names:
                code = f"{self._names[name]} = {number_text(values[name])}"
                yield from statement(code, note=self._why_a_number(name))

    def _why_a_number(self, name: str) -> str:
        if name in self._table.formulas and not is_private(name):
            return f"the value of {formula_text(self._table.formulas[name])}"
        for target in (placed.record for placed in self._system.targets):
            if target.name == name:
                return f"calibrated so that {to_text(target.left)} = {to_text(target.right)}"
        if name in self._system.horizons:
            return "sums and dates are written out for this value: do not change it"
        return ""

    def _equations(self) -> Iterator[str]:
        for name, value in self._locals.items():
            code = f"#{self._names[name]} = {self._text(value)}"
            yield from statement(code, _INDENT, self._table.meanings[name])
        labels = [equation.label for equation in self._translation.equations]
        for path, equations in groupby(self._translation.equations, lambda e: e.block):
            yield from ["", *comment(path, _INDENT)]
            for equation in equations:
                yield from self._equation(equation, is_unique=labels.count(equation.label) == 1)

    def _equation(self, equation: Written, is_unique: bool) -> Iterator[str]:
        code = f"{self._text(equation.left)} = {self._text(equation.right)}"
        if equation.role == "spare":
            yield from comment(f"The other equations imply {equation.label}: {code}", _INDENT)
            return
        name = equation.label if is_unique else f"{equation.block}.{equation.label}"
        tags = [f"name={quoted(name)}", f"{_BLOCK_TAG}={quoted(equation.block.split('.')[0])}"]
        if limit := equation.limit:
            variable, bound = map(self._text, limit.operands)
            tags.append(f"mcp={quoted(f'{variable} {limit.operator} {bound}')}")
        yield from comment(equation.meaning, _INDENT)
        yield f"{_INDENT}[{', '.join(filter(None, [equation.role, *tags]))}]"
        yield from statement(code, _INDENT)

    def _steady_state(self) -> list[str]:
        translation = self._translation
        if translation.forms is None:
            levels = ((self._names[v], number_text(x)) for v, x in translation.levels.items())
            return block("initval", (f"{_INDENT}{name} = {level};" for name, level in levels))
        assigned = translation.formulas | translation.forms
        codes = (f"{self._names[name]} = {self._text(value)}" for name, value in assigned.items())
        return block("steady_state_model", (line for c in codes for line in statement(c, _INDENT)))

    def _size(self, expression: Expression) -> str:
        """The `shocks` block runs before any derived parameter has its value."""
        if self._translation.formulas.keys().isdisjoint(names_in(expression)):
            return self._text(expression)
        return number_text(evaluate(expression, self._translation.values))

    def _shocks(self) -> Iterator[str]:
        for name, innovation in self._system.innovations.items():
            if name not in self._unused:
                yield f"{_INDENT}var {self._names[name]}; stderr {self._size(innovation.std)};"
        sizes = self._sizes()
        for names, size in sizes.items():
            listed = ", ".join(self._names[name] for name in names)
            if len(names) == 1 and names[0] in self._system.variables:
                yield f"{_INDENT}var {listed}; stderr {self._size(size)};"
            elif len(names) == 2 and set(names).isdisjoint(self._unused):
                if covariance := self._fixed_covariance(size, [sizes[name,] for name in names]):
                    yield f"{_INDENT}var {listed} = {self._size(covariance)};"
                else:
                    yield f"{_INDENT}corr {listed} = {self._size(size)};"

    def _sizes(self) -> dict[tuple[str, ...], Expression]:
        """The standard deviations and correlations of shocks and of measurement errors."""
        system, defaults = self._system, self._model.estimation
        sizes: dict[tuple[str, ...], Expression]
        sizes = {(name,): innovation.std for name, innovation in system.innovations.items()}
        sizes |= {placed.record.names: placed.record.value for placed in system.correlations}
        measured = system.variables.keys() & defaults.observed
        for names, size in defaults.errors:
            if measured.issuperset(names) and size in self._translation.values:
                sizes[names] = Name(size)
        return sizes

    def _trends(self) -> Iterator[str]:
        def written_out(node: Expression) -> Expression:
            if isinstance(node, Name) and node.name in self._translation.formulas:
                return written_out(self._translation.formulas[node.name])
            return rebuilt(node, written_out)

        for name, slope in self._model.estimation.slopes:
            if name in self._system.variables and slope in self._translation.values:
                code = f"{self._names[name]} ({self._text(written_out(Name(slope)))})"
                yield from statement(code, _INDENT)

    def _fixed_covariance(self, value: Expression, stds: list[Expression]) -> Name | None:
        """The parameter that a correlation is derived from, if that is a covariance."""
        formula = self._translation.formulas.get(value.name) if isinstance(value, Name) else None
        if formula is None:
            return None
        candidates = map(Name, names_in(formula))
        return next((name for name in candidates if formula == as_correlation(name, stds)), None)

    def _priors(self) -> Iterator[str]:
        subjects = {
            size: ("stderr " if len(names) == 1 else "corr ")
            + ", ".join(self._names[name] for name in names)
            for names, size in self._sizes().items()
        }
        for name, prior in self._model.estimation.priors_in(self._system).items():
            fields = _prior_fields(prior, self._translation.values[name])
            yield f"{_INDENT}{subjects.get(Name(name), self._names[name])}, {fields};"


def _prior_fields(prior: Prior, value: float) -> str:
    low, high = prior.bounds
    start = prior.start if prior.start is not None else value if low < value < high else prior.mean
    fields: list[float | str | None] = [start, low, high]
    if prior.distribution != "flat":
        shape = next(key for key, name in SHAPES.items() if name == prior.distribution)
        ends = (low, high) if prior.mean is None else prior.support or ()
        mean = prior.mean
        if mean is not None and ends and prior.distribution in MEAN_BEFORE_SHIFT:
            mean -= ends[0]
        fields += [shape, mean, prior.std, *(end for end in ends if math.isfinite(end))]
    return ", ".join(
        number_text(field) if isinstance(field, float) else field or "" for field in fields
    )
