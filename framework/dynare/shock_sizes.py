"""The sizes of a file's shocks and measurement errors, as parameters of the model."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping

from attrs import evolve

from ..assemble.estimable import Covariance
from ..declare.fields import NOT_NEGATIVE, correlation_records, innovation_records
from ..declare.records import Correlation, Innovation, Parameter, Record, std_parameter
from ..expressions.tree import Name
from ..support import Kind, ModelError
from .contents import ModFile
from .estimation import Names
from .language.definitions import Namer
from .language.source import Place
from .language.values import Value
from .priors import Subject


class ShockSizes:
    """Standard deviations and correlations. The name that each gets is entered in `names`.

    `estimated` and `starts` are as in `Builder`. `unused` has the values of the parameters that no
    equation needs. `known` gives the number of a value, or notes that it is missing.
    """

    def __init__(
        self,
        file: ModFile,
        estimated: Collection[Subject],
        starts: Mapping[Subject, float],
        unused: Mapping[str, Value],
        *,
        namer: Namer,
        names: Names,
        known: Callable[[str, Value | None], float | None],
    ) -> None:
        self._file, self._estimated, self._starts, self._unused = file, estimated, starts, unused
        self._namer, self._names, self._known = namer, names, known
        stds = {s[0]: abs(x) for s, x in starts.items() if len(s) == 1 and self._has_size(s[0])}
        self._sizes = evolve(file.sizes, stds=stds | file.sizes.stds)

    def innovation(self, shock: str, block: str) -> Iterable[Record]:
        """The innovation, and its standard deviation."""
        meaning, std = self._file.meaning(shock), self._sizes.stds.get(shock, 0.0)
        if self._is_only_a_size(name := self._sizes.written_as.get((shock,), ""), std):
            assert isinstance(std, float)
            yield Innovation(shock, Name(name), meaning)
            yield Parameter(name, std, self._file.meaning(name), NOT_NEGATIVE, own=True)
        else:
            name = self._namer(std_parameter(shock), f"std_{shock}")
            yield from innovation_records(shock, self._number(name, std), meaning, name, block)
        self._names.sizes[shock,] = name

    def measurement_errors(self) -> Iterable[Record]:
        sizes = self._sizes
        mentioned = {name for names in (*self._estimated, *sizes.covariances) for name in names}
        for variable in self._file.names("variable"):
            if variable in sizes.stds or variable in mentioned:
                name, std = sizes.written_as.get((variable,), ""), sizes.stds.get(variable, 0.0)
                name = name if self._is_only_a_size(name, std) else self._namer(f"error_{variable}")
                meaning = f"standard deviation of the measurement error of {variable}"
                self._names.sizes[variable,] = name
                yield Parameter(name, self._number(name, std), meaning, NOT_NEGATIVE)

    def correlations(self, block: str) -> Iterable[Record]:
        """They come last, as a covariance refers to the names of two standard deviations."""
        sizes = self._sizes
        estimated = [(pair[0], pair[1]) for pair in self._estimated if len(pair) == 2]
        estimated = [pair for pair in estimated if all(map(self._has_size, pair))]
        for pair in dict.fromkeys([*sizes.covariances, *estimated]):
            is_set = pair in sizes.covariances
            value = sizes.correlation(pair) if is_set else self._starts.get(pair, 0.0)
            if value == 0 and pair not in estimated and pair not in sizes.written_as:
                continue
            _, record = correlation_records(pair, 0.0, block)
            assert isinstance(record, Parameter)
            name = sizes.written_as.get(pair, "")
            name = name if self._is_only_a_size(name, value) else self._namer(record.name)
            self._names.sizes[pair] = name
            known = self._number(name, value)
            if abs(known) > 1:
                raise _too_correlated(pair, name, sizes.places[pair])
            if self._file.kinds[pair[0]] == "shock":
                yield Correlation(pair, Name(name))
            yield evolve(record, name=name, value=known)
            if known == value and pair in sizes.as_covariances:
                stds = tuple(self._names.sizes[each,] for each in pair)
                self._names.covariances.append(Covariance("_".join(["cov", *pair]), name, stds))

    def _number(self, name: str, value: Value) -> float:
        return self._known(name, self._file.workspace.or_supplied(name, value)) or 0.0

    def _has_size(self, name: str) -> bool:
        return self._file.kinds.get(name) in ("shock", "variable")

    def _is_only_a_size(self, name: str, std: Value) -> bool:
        """A parameter that does nothing but give one size or correlation can be that itself."""
        is_shared = list(self._file.sizes.written_as.values()).count(name) > 1
        given = None if is_shared or (name,) in self._estimated else self._unused.get(name)
        return isinstance(given, float) and isinstance(std, float) and math.isclose(given, std)


def _too_correlated(pair: tuple[str, str], name: str, place: Place) -> ModelError:
    error = ModelError(
        f"the correlation of `{pair[0]}` and `{pair[1]}` lies outside [-1, 1].",
        kind=Kind.INADMISSIBLE_PARAMETER,
        hint=f"correct their covariance or variances, or supply `parameters={{'{name}': ...}}`.",
        variables=pair,
        parameters=[name],
    )
    return place.locate(error)
