"""The paper's tables, transition and claims, in both readings of its Phillips curve."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from ...framework import Model
from ...framework.replication import Claims, Illustration, Replication, Table
from .claims import claims
from .model import vilagi_a, vilagi_b, vilagi_c
from .tables import moment_tables, steady_state_table
from .transition import catching_up

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTES = (
    "One coefficient of the paper's Phillips curve has a misplaced bracket. Everything is computed "
    "twice: as published (bracket_fix = 0), and corrected (bracket_fix = 1). In both, the policy "
    "rule reads last quarter's inflation.",
    "Claims 1 to 11 measure the first quarter of the catching-up, in points a year, when "
    "productivity grows one point faster in tradables. pi_R is non-tradable minus tradable "
    "inflation; dq and dq_T are real depreciation and its external part; dw and dx are the growth "
    "of the real wage and of exports; dy and dk that of output and of capital in non-tradables, "
    "minus that in tradables.",
    "Claims 12 and 13 measure the impact of an innovation of 1%, in percent. Claims 14 to 21 "
    "measure the largest pi_R after one, in points a year.",
)


def replication() -> Replication:
    """Világi (2004): Tables 2 to 5, the Balassa-Samuelson transition and 21 claims."""
    return Replication(
        "Világi (2004): dual inflation and the real exchange rate",
        [
            steady_state_table(vilagi_a()),
            *_reading("as published", "published", bracket_fix=0),
            *_reading("bracket corrected", "corrected", bracket_fix=1),
        ],
        notes=_NOTES,
    )


def _reading(reading: str, tag: str, bracket_fix: int) -> Iterator[Table | Claims | Illustration]:
    builders = {"A": vilagi_a, "B": vilagi_b, "C": vilagi_c}
    versions = {letter: build(bracket_fix=bracket_fix) for letter, build in builders.items()}
    yield from moment_tables(versions, reading, tag)
    title = f"The Balassa-Samuelson transition ({reading})"
    yield Illustration(f"transition_{tag}", title, partial(_transition_figure, versions, title))
    yield Claims(f"claims_{tag}", "The paper's claims", claims(versions), reading=reading)


def _transition_figure(versions: Mapping[str, Model], title: str) -> Figure:
    paths = {f"Version {v}": catching_up(model).loc[1:] for v, model in versions.items()}
    shown = ["pi_R", "dq", "dq_T", "A_T", "w", "x"]
    return versions["A"].plot(paths, variables=shown, title=title)
