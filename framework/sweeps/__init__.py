"""One function over many calibrations and variants, and what is built on that."""

from .determinacy import determinacy_map
from .optimal import optimal_rule
from .running import sweep

__all__ = ["determinacy_map", "optimal_rule", "sweep"]
