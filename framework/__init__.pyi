from .analyse.events import Hold, LowerBound, Shock
from .api.comparison import compare
from .api.mod_files import read_mod
from .api.model import Model
from .api.posterior import read_posterior
from .api.scenario import Scenario
from .api.solution import Solution
from .data.hp import hp_filter
from .data.observables import Observable
from .data.reading import as_data, read_data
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
from .support import ModelError, ModelWarning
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
    "as_data",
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
