"""How a variable is shown: its caption, its unit, and the factor from the model's numbers."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from ..declare.records import Variable
from ..support import ModelError, raise_all, unknown

_HELD_AS_FRACTION = re.compile(r"%|pp\b")


def display_factor(variable: Variable) -> float:
    """0.01 in the model is 1% or 1 percentage point on the page."""
    return 100.0 if _HELD_AS_FRACTION.match(variable.unit) else 1.0


def chosen(
    names: Iterable[str], available: Iterable[str], variables: Mapping[str, Variable]
) -> list[Variable]:
    """The records of `names`, which must be among those `available` to show."""
    names, available = list(dict.fromkeys(names)), list(available)
    if not names:
        raise ModelError("no variable is chosen.", hint="name at least one.")
    raise_all([unknown("variable", name, available) for name in names if name not in available])
    return [variables.get(name, Variable(name)) for name in names]


def caption(variable: Variable) -> str:
    is_its_name = variable.meaning == variable.name.replace("_", " ")
    words = ", ".join(filter(None, ["" if is_its_name else variable.meaning, variable.unit]))
    return f"{variable.name}: {words}" if words else variable.name


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def numeric_tables(paths: pd.DataFrame | Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    given = dict(paths) if isinstance(paths, Mapping) else {"": paths}
    tables = {
        label: table.infer_objects().select_dtypes("number")
        for label, table in given.items()
        if isinstance(table, pd.DataFrame)
    }
    if not given or len(tables) < len(given) or any(table.empty for table in tables.values()):
        raise ModelError(
            "there is no table of numbers to show.", hint="give a response, or a dict of them."
        )
    if any(table.index.nlevels > 1 for table in tables.values()):
        raise ModelError(
            "the table has several paths stacked in it.",
            hint="show a comparison's table with `comparison.plot` or `comparison.to_text`.",
        )
    return tables
