"""The `shocks` block: variances and covariances become standard deviations and correlations."""

import math
import re
from collections.abc import Callable, Mapping

from attrs import define, field

from ..expressions.parser import syntax
from ..expressions.tree import Expression, Name, Number, Operation
from ..support import shortened, unknown
from .language.grammar import parse
from .language.source import Notices, Place, at, unsupported
from .language.statements import Statement
from .language.values import Unknown, Value, finite

Calculate = Callable[[Expression, str, Place], Value]
Pair = tuple[str, str]
_KEYWORD = re.compile(r"(\w*)(.*)", re.DOTALL)


@define
class Sizes:
    """The sizes so far: of shocks and, under a variable's name, of its measurement error.

    An `Unknown` with no name is that of the size itself.
    """

    kinds: Mapping[str, str]
    notices: Notices
    stds: dict[str, Value] = field(factory=dict)
    covariances: dict[Pair, Value] = field(factory=dict)
    written_as: dict[tuple[str, ...], str] = field(factory=dict)  # where it is a parameter's name
    places: dict[Pair, Place] = field(factory=dict)
    as_covariances: set[Pair] = field(factory=set)  # the pairs not given by `corr`
    _subject: str = ""  # of the last `var e;`
    _correlations: dict[Pair, Value] = field(factory=dict)  # of the block that is being read

    def forget(self, place: Place, reason: str, unmentioned: bool) -> None:
        shocks = [*self._shocks(), *self.stds] if unmentioned else self.stds
        self.stds = dict.fromkeys(shocks, Unknown("", place, reason))

    def take_errors(self, later: "Sizes") -> None:
        """Put the measurement errors of `later` in the place of these."""

        def is_error(key: str | tuple[str, ...]) -> bool:
            names = (key,) if isinstance(key, str) else key
            return all(self.kinds.get(name) == "variable" for name in names)

        for name in ("stds", "covariances", "written_as", "places"):
            kept = {key: v for key, v in getattr(self, name).items() if not is_error(key)}
            setattr(
                self, name, kept | {k: v for k, v in getattr(later, name).items() if is_error(k)}
            )
        self.as_covariances = {pair for pair in self.as_covariances if not is_error(pair)}
        self.as_covariances.update(filter(is_error, later.as_covariances))

    def _shocks(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind == "shock"]

    def correlation(self, pair: Pair) -> Value:
        values = [self.covariances[pair], *(self.stds.get(name, 0.0) for name in pair)]
        if cause := next((value for value in values if isinstance(value, Unknown)), None):
            return cause
        covariance, first, second = (value for value in values if isinstance(value, float))
        if not first * second:
            if covariance:
                heading = "covariances of a shock without variance were ignored"
                self.notices.add(heading, ", ".join(pair), self.places[pair])
            return 0.0
        ratio = covariance / (first * second)
        return math.copysign(1, ratio) if abs(abs(ratio) - 1) < 1e-12 else ratio

    def read(self, block: Statement, calculate: Calculate) -> None:
        options = re.findall(r"\w+", block.code.lower())
        if "learnt_in" in options or "surprise" in options:
            self.notices.add("ignored", "shocks" + shortened(block.text, 30), block.place)
            return
        if set(options) - {"overwrite"}:
            raise unsupported(f"`shocks{shortened(block.text, 40)}`", "write `shocks;`.")
        if options:
            self.stds, self.covariances, self.written_as = {}, {}, {}
        self._subject, self._correlations = "", {}
        for entry in block.body:
            with at(entry.place):
                self._entry(entry, calculate)
        for pair, value in self._correlations.items():
            factors = [value, *(self.stds.get(name, 0.0) for name in pair)]
            causes = [factor for factor in factors if isinstance(factor, Unknown)]
            numbers = [factor for factor in factors if isinstance(factor, float)]
            self.as_covariances.discard(pair)
            self.covariances[pair] = causes[0] if causes else math.prod(numbers)

    def _entry(self, entry: Statement, calculate: Calculate) -> None:
        found = _KEYWORD.match(entry.text)
        assert found
        word, rest = found[1].lower(), found[2]
        if word in ("periods", "values") and self._subject:
            self.notices.add("deterministic paths were ignored", self._subject, entry.place)
            return
        names: tuple[str, ...] = ()
        written = None
        if word == "stderr" and self._subject:
            names, written = parse(f"{self._subject} = {rest}", "assignment")
        elif word in ("var", "corr"):
            names, written = parse(rest, "assignment")
        is_single = len(names) == 1 and word != "corr"
        if not is_single and not (len(names) == len(set(names)) == 2 and written):
            raise syntax(
                f"cannot read `{shortened(entry.text, 60)}` in a `shocks` block.",
                "write `var e; stderr 0.01;`, `var e = 0.0001;` or `corr e, u = 0.5;`.",
            )
        for name in names:
            if self.kinds.get(name) not in ("shock", "variable"):
                raise unknown("innovation", name, self._shocks(), "the file")
        self._subject = "" if written else names[0]
        if written is None:
            return
        if len({self.kinds[name] for name in names}) > 1:
            raise syntax(
                f"`{shortened(entry.text, 60)}` relates a shock to a measurement error.",
                "name two shocks, or two observed variables.",
            )
        value = finite(calculate(written, "", entry.place), "", entry.place)
        if is_single:
            self._set_size(names[0], written, value, is_variance=word == "var")
        else:
            table = self._correlations if word == "corr" else self.covariances
            pair = (min(names), max(names))
            table[pair], self.places[pair] = value, entry.place
            self.written_as.pop(pair, None)
            self.as_covariances.add(pair)
            if word == "corr" and isinstance(written, Name):
                self.written_as[pair] = written.name

    def _set_size(self, name: str, written: Expression, value: Value, is_variance: bool) -> None:
        if isinstance(value, float) and is_variance and value < 0:
            raise syntax(f"the variance of `{name}` is {value:g}.", "make it zero or more.")
        if isinstance(value, float):
            value = math.sqrt(value) if is_variance else abs(value)
        self.stds[name] = value
        self.written_as.pop((name,), None)
        match written:
            case Name(size) if not is_variance:
                self.written_as[name,] = size
            case Operation("^", (Name(size), Number(2.0))) if is_variance:
                self.written_as[name,] = size
