from .analyse.events import Hold, LowerBound, Shock, UpperBound
from .api.comparison import compare
from .api.model import Model, read_mod
from .api.posterior import read_posterior
from .api.scenario import Scenario
from .api.solution import Solution
from .data.hp import hp_filter
from .data.observables import Observable
from .data.reading import as_data, read_data
from .declare.block import Block, twin
from .declare.fields import (
    closed_form,
    computed,
    derived,
    details,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    quantities,
    reads,
    requires,
    vector,
)
from .declare.planning import planner
from .declare.priors import Prior
from .declare.quantities import Quantity
from .running.runner import run_mod
from .support import ModelError, ModelWarning
from .sweeps.determinacy import determinacy_map
from .sweeps.optimal import optimal_rule
from .sweeps.running import sweep

__all__ = [
    "Block",
    "Hold",
    "LowerBound",
    "Model",
    "ModelError",
    "ModelWarning",
    "Observable",
    "Prior",
    "Quantity",
    "Scenario",
    "Shock",
    "Solution",
    "UpperBound",
    "as_data",
    "closed_form",
    "compare",
    "computed",
    "derived",
    "details",
    "determinacy_map",
    "equation",
    "hp_filter",
    "innovation",
    "invariant",
    "optimal_rule",
    "parameter",
    "planner",
    "provides",
    "quantities",
    "read_data",
    "read_mod",
    "read_posterior",
    "reads",
    "requires",
    "run_mod",
    "sweep",
    "twin",
    "vector",
]
