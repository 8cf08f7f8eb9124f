"""Dynare's `mode_and_variance_to_mean`, with which files state a prior by its mode."""

import math
from collections.abc import Callable


def _gamma(mode: float, shape: float) -> tuple[float, float]:
    scale = mode / shape
    return (shape + 1) * scale, (shape + 1) * scale**2


def _inverse_gamma_2(mode: float, shape: float) -> tuple[float, float]:
    mean = mode * (shape + 6) / (shape + 2)
    return mean, 2 * mean**2 / shape


def _inverse_gamma_1(mode: float, shape: float) -> tuple[float, float]:
    scale = (shape + 3) * mode**2
    ratio = math.exp(math.lgamma((shape + 1) / 2) - math.lgamma(shape / 2 + 1))
    return math.sqrt(scale / 2) * ratio, scale / shape - scale / 2 * ratio**2


def _beta(mode: float, shape: float) -> tuple[float, float]:
    mean = (1 + mode * shape) / (shape + 2)
    return mean, mean * (1 - mean) / (shape + 3)


# By Dynare's codes: the mean, and the variance, which falls as a positive `shape` rises.
_FAMILIES: dict[float, Callable[[float, float], tuple[float, float]]] = {
    1: _gamma,
    2: _inverse_gamma_2,
    3: _inverse_gamma_1,
    4: _beta,
}


def mean_from_mode(
    mode: float, variance: float, family: float, low: float = 0.0, high: float = 1.0
) -> float:
    from scipy.optimize import brentq

    width = high - low if family == 4 else 1.0
    if family not in _FAMILIES or mode <= low or (family == 4 and mode >= high):
        raise ValueError("there is no such distribution")

    def moments(log_shape: float) -> tuple[float, float]:
        return _FAMILIES[family]((mode - low) / width, math.exp(log_shape))

    log_shape = brentq(lambda x: moments(x)[1] * width**2 - variance, -20, 14)
    return low + width * moments(log_shape)[0]
