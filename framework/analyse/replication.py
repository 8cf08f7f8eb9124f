"""What a paper prints and claims, beside what a model computes.

No record takes a verdict: each follows from the numbers.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from attrs import field, frozen

from ..support import Kind, ModelError, counted, listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HOLDS, PARTLY, FAILS = "holds", "partly", "does not hold"
_FILE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}")


def _file_name(name: str) -> str:
    if not isinstance(name, str) or not _FILE_NAME.fullmatch(name):
        raise ModelError(
            f"`{name}` cannot name a part of a replication, as it also names a file.",
            kind=Kind.INVALID_NAME,
            hint="use letters, digits, `_` and `-`.",
        )
    return name


def _numbers(values: Mapping[str, float]) -> Mapping[str, float]:
    return {name: float(value) for name, value in values.items()}


def _truths(values: Mapping[str, Any]) -> Mapping[str, bool]:
    if not values:
        raise ModelError("a claim has nothing to check.", hint="give it at least one check.")
    return {name: bool(value) and value == value for name, value in values.items()}  # not NaN


@frozen(eq=False)
class Table:
    """A table of a paper, with the published and the computed values.

    Attributes
    ----------
    name
        A short name of letters, digits, ``_`` and ``-``. It also names the table's CSV file.
    title
        The heading.
    printed
        The published values. A cell that is NaN is not in the paper, and is not counted.
    computed
        The model's values, matched to `printed` by their labels. A missing cell counts as a miss.
    tolerance
        The largest absolute difference that counts as a match, in the table's units.
    reading
        A label for the version of the model. Totals are given for each version.
    """

    name: str = field(converter=_file_name)
    title: str
    printed: pd.DataFrame
    computed: pd.DataFrame
    tolerance: float = field(kw_only=True)
    reading: str = field(default="", kw_only=True)

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each published cell: `printed`, `computed`, `difference` and `miss`.

        The difference is the computed value minus the published one.
        """
        rows, columns = self.printed.index, self.printed.columns
        printed = self.printed.to_numpy(float)
        computed = self.computed.reindex(index=rows, columns=columns).to_numpy(float)
        labels = pd.MultiIndex.from_product(
            [[_label(row) for row in rows], [_label(column) for column in columns]],
            names=["row", "column"],
        )
        cells = pd.DataFrame({"printed": printed.ravel(), "computed": computed.ravel()}, labels)
        cells["difference"] = cells["computed"] - cells["printed"]
        cells["miss"] = ~(cells["difference"].abs() <= self.tolerance)
        return cells[~np.isnan(printed.ravel())]


def _label(label: object) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


@frozen(eq=False)
class Claim:
    """A statement of a paper, with the model's evidence for it.

    Attributes
    ----------
    label
        A short label, such as the number of a section.
    statement
        What the paper says.
    measured
        The model's figures that bear on the statement, by name.
    checks
        For each thing that the statement asserts, a few words and whether the figures confirm it.
    """

    label: str = field(converter=str)
    statement: str
    measured: Mapping[str, float] = field(converter=_numbers)
    checks: Mapping[str, bool] = field(converter=_truths)

    @property
    def failed(self) -> tuple[str, ...]:
        """The names of the checks that failed."""
        return tuple(check for check, passed in self.checks.items() if not passed)

    @property
    def verdict(self) -> str:
        """``"holds"`` if all checks pass, ``"partly"`` if some do, or else ``"does not hold"``."""
        if not self.failed:
            return HOLDS
        return PARTLY if len(self.failed) < len(self.checks) else FAILS


@frozen(eq=False)
class Claims:
    """A list of a paper's claims, tested on one version of the model.

    Attributes
    ----------
    name
        A short name of letters, digits, ``_`` and ``-``.
    title
        The heading.
    claims
        Each `Claim`, in the order in which they are shown.
    reading
        A label for the version of the model. Totals are given for each version.
    """

    name: str = field(converter=_file_name)
    title: str
    claims: tuple[Claim, ...] = field(converter=tuple[Claim, ...])
    reading: str = field(default="", kw_only=True)


@frozen(eq=False)
class Illustration:
    """A figure of a paper.

    Attributes
    ----------
    name
        A short name of letters, digits, ``_`` and ``-``. It also names the figure's PNG file.
    title
        The heading.
    draw
        A function without arguments that returns the figure. It is called only to save the figure.
    """

    name: str = field(converter=_file_name)
    title: str
    draw: Callable[[], Figure]


Part = Table | Claims | Illustration


def _paragraphs(notes: Iterable[str]) -> tuple[str, ...]:
    return (notes,) if isinstance(notes, str) else tuple(notes)


def _distinct(parts: Iterable[Part]) -> tuple[Part, ...]:
    parts = tuple(parts)
    if not all(isinstance(part, Part) for part in parts):
        hint = "give a `Table`, an `Illustration`, or `Claims` with a list of each `Claim`."
        raise ModelError("a replication cannot have such a part.", hint=hint)
    names = [part.name.casefold() for part in parts]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ModelError(
            f"several parts of a replication are called {listing(repeated)}.",
            hint="give each its own name, as it names a file.",
        )
    return parts


@frozen(eq=False)
class ReplicatedPaper:
    """A paper's tables, claims and figures, in the order of showing, after the `notes`."""

    title: str
    parts: tuple[Part, ...] = field(converter=_distinct)
    notes: tuple[str, ...] = field(default=(), kw_only=True, converter=_paragraphs)

    def __getitem__(self, name: str) -> Any:
        return {part.name: part for part in self.parts}[name]

    def totals(self) -> list[str]:
        """Return a line for each version of the model: how many cells match and claims hold."""
        readings: dict[str, list[Table | Claims]] = {}
        for part in self.parts:
            if not isinstance(part, Illustration):
                readings.setdefault(part.reading, []).append(part)
        return [f"{name}: {tally(p)}" if name else tally(p) for name, p in readings.items()]


def tally(parts: Iterable[Table | Claims]) -> str:
    parts = list(parts)
    misses = [miss for part in parts if isinstance(part, Table) for miss in part.cells["miss"]]
    verdicts = [c.verdict for part in parts if isinstance(part, Claims) for c in part.claims]
    sentences = []
    if misses:
        missed = sum(misses)
        sentences.append(
            f"{len(misses) - missed} of {counted(len(misses), 'cell')} within tolerance, "
            f"{missed} missed."
        )
    if verdicts:
        sentences.append(
            f"{verdicts.count(HOLDS)} of {counted(len(verdicts), 'claim')} borne out, "
            f"{verdicts.count(PARTLY)} partly, {verdicts.count(FAILS)} not."
        )
    return " ".join(sentences)
