"""The Kalman filter, smoother and likelihood, on arrays.

Each entry takes a `problem.Problem`. The state before the first row is drawn from the
unconditional distribution, which under unit roots is exactly diffuse (see `diffuse`), unless
the observations have a `first_variance`.
"""

from .filtering import Filtered, run_filter
from .likelihood import log_likelihood
from .problem import Observations
from .smoothing import Smoothed, run_smoother

__all__ = ["Filtered", "Observations", "Smoothed", "log_likelihood", "run_filter", "run_smoother"]
