"""Everything that a user can call or is handed has a docstring that matches its signature."""

import inspect
import re
from functools import cached_property

import attrs
from macroblocks import framework
from macroblocks.blocks.wealth.results import WealthDistribution
from macroblocks.framework import replication, testing
from macroblocks.framework.analyse.forms import FirstOrderForm, StateSpaceForm
from macroblocks.framework.analyse.responses import Outcome
from macroblocks.framework.api.comparison import Comparison, Explanation
from macroblocks.framework.api.difference import Difference
from macroblocks.framework.api.estimation import Estimate
from macroblocks.framework.api.forecast import Forecast
from macroblocks.framework.api.higher_order import PrunedMoments, PrunedSolution
from macroblocks.framework.api.history import History
from macroblocks.framework.api.moments import Moments
from macroblocks.framework.api.posterior import Posterior
from macroblocks.framework.estimate.evaluation import Evaluation
from macroblocks.framework.running.results import CommandResult, ModRun, Skipped
from macroblocks.framework.solve.first_order.matrices import Partition
from macroblocks.framework.sweeps.determinacy import DeterminacyMap
from macroblocks.framework.sweeps.optimal import OptimalRule
from macroblocks.framework.testing.checking import Checked

EXPORTED = [getattr(m, name) for m in (framework, testing, replication) for name in m.__all__]
RESULTS = [
    *(Checked, CommandResult, Comparison, DeterminacyMap, Difference, Estimate, Evaluation),
    *(Explanation, FirstOrderForm, Forecast, History, ModRun, Moments, OptimalRule, Outcome),
    *(Partition, Posterior, PrunedMoments, PrunedSolution, Skipped, StateSpaceForm),
    WealthDistribution,
]


def members(kind):
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        elif isinstance(member, staticmethod):
            member = member.__func__
        if not name.startswith("_") and inspect.isfunction(member):
            yield f"{kind.__name__}.{name}", member


PUBLIC = {each.__name__: each for each in [*EXPORTED, *RESULTS]}
PUBLIC |= {n: m for each in PUBLIC.values() if inspect.isclass(each) for n, m in members(each)}


def arguments(subject):
    """The parameters of a function or a class. Of a result, these are its public fields."""
    if subject is framework.ModelWarning:
        return set()
    if attrs.has(subject) and not hasattr(subject, "__attrs_init__"):
        return {field.name for field in attrs.fields(subject) if not field.name.startswith("_")}
    return set(inspect.signature(subject).parameters) - {"self"}


def listed(text, heading):
    """The names in one section of a NumPy docstring."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=\n\n\S|\Z)", text, re.M | re.S)
    lines = re.findall(r"^\S.*", section[1], re.M) if section else []
    return {name.lstrip("*") for line in lines for name in line.split(", ")}


def described(subject):
    """The names that a docstring lists or quotes, and those that it leaves to another one."""
    text = inspect.cleandoc(subject.__doc__)
    names = listed(text, "Parameters") | listed(text, "Attributes")
    names |= set(re.findall(r"`(\w+)`", text))
    for other in re.findall(
        r"(?:arguments|options) are those of `([\w.]+)`", " ".join(text.split())
    ):
        names |= arguments(PUBLIC[other]) & described(PUBLIC[other])
    return names


def test_everything_public_has_a_docstring():
    assert [name for name, subject in PUBLIC.items() if not subject.__doc__] == []


def test_every_parameter_is_described():
    missing = {n: arguments(s) - described(s) for n, s in PUBLIC.items() if s.__doc__}
    assert {name: lacking for name, lacking in missing.items() if lacking} == {}


def test_every_listed_parameter_exists():
    texts = {name: inspect.cleandoc(subject.__doc__ or "") for name, subject in PUBLIC.items()}
    extra = {n: listed(text, "Parameters") - arguments(PUBLIC[n]) for n, text in texts.items()}
    assert {name: unknown for name, unknown in extra.items() if unknown} == {}


def test_the_list_of_results_is_complete():
    hints = [
        inspect.signature(s).return_annotation for s in PUBLIC.values() if inspect.isfunction(s)
    ]
    texts = [hint if isinstance(hint, str) else inspect.formatannotation(hint) for hint in hints]
    returned = {word for text in texts for word in re.findall(r"\b[A-Z]\w+", text)}
    foreign = {"Any", "DataFrame", "DiGraph", "Figure", "Mapping", "None", "Series"}
    opaque = {"Item", "Labelled", "SearchStrategy", "Value"}
    assert returned - foreign - opaque - PUBLIC.keys() == set()
