from .analyse.events import Hold, LowerBound, Shock
from .analyse.hp import hp_filter
from .comparison.variants import compare
from .declare.block import Block
from .declare.fields import (
    closed_form,
    computed,
    derived,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
)
from .declare.priors import Prior
from .dynare import read_mod
from .errors import ModelError, ModelWarning
from .estimate.data import read_data
from .estimate.observables import Observable
from .fronts.model import Model
from .fronts.posterior import read_posterior
from .fronts.scenario import Scenario
from .fronts.solution import Solution
from .sweeps import determinacy_map, optimal_rule, sweep

__all__ = [
    "Block",
    "Hold",
    "LowerBound",
    "Model",
    "ModelError",
    "ModelWarning",
    "Observable",
    "Prior",
    "Scenario",
    "Shock",
    "Solution",
    "closed_form",
    "compare",
    "computed",
    "derived",
    "determinacy_map",
    "equation",
    "hp_filter",
    "innovation",
    "invariant",
    "optimal_rule",
    "parameter",
    "provides",
    "read_data",
    "read_mod",
    "read_posterior",
    "reads",
    "requires",
    "sweep",
]
