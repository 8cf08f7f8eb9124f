"""The functions of numbers that assignments and macros may call."""

import math
import sys
from collections.abc import Callable

from .prior_means import mean_from_mode


def _normal_cdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.erfc((mean - x) / (std * math.sqrt(2))) / 2


def _normal_pdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.exp(-(((x - mean) / std) ** 2) / 2) / (std * math.sqrt(2 * math.pi))


def _normal_quantile(share: float, mean: float = 0.0, std: float = 1.0) -> float:
    from statistics import NormalDist

    return mean + std * NormalDist().inv_cdf(share)


def _lognormal_cdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return _normal_cdf(math.log(x), mean, std)


def _lognormal_pdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return _normal_pdf(math.log(x), mean, std) / x


def _lognormal_quantile(share: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.exp(_normal_quantile(share, mean, std))


def _round(x: float) -> float:
    return math.copysign(math.floor(abs(x) + 0.5), x)


def _mod(x: float, y: float) -> float:
    return x if not y else 0.0 if _divides(y, x) else x % y


def _divides(y: float, x: float) -> bool:
    """MATLAB allows for rounding, so that `mod(0.3, 0.1)` is 0."""
    return y != round(y) and math.isclose(x / y, round(x / y), rel_tol=sys.float_info.epsilon)


def _extreme(choose: Callable[[float, float], float]) -> Callable[[float, float], float]:
    return lambda a, b: math.nan if math.isnan(a) or math.isnan(b) else choose(a, b)


_AS_IN_PYTHON = "exp log10 log2 log1p expm1 sqrt cbrt sin cos tan asin acos atan atan2 sinh cosh"
_AS_IN_PYTHON += " tanh asinh acosh atanh erf erfc gamma lgamma floor ceil trunc"

SCALAR_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _AS_IN_PYTHON.split()},
    **dict.fromkeys(("log", "ln"), lambda x: math.log(x)),
    "abs": math.fabs,
    "real": float,
    "sign": lambda x: x if x == 0 or math.isnan(x) else math.copysign(1, x),
    "min": _extreme(min),
    "max": _extreme(max),
    "power": math.pow,
    "fix": math.trunc,
    "round": _round,
    "mod": _mod,
    "rem": lambda x, y: 0.0 if _divides(y, x) else math.fmod(x, y),
    "gammaln": math.lgamma,
    "normcdf": _normal_cdf,
    "normpdf": _normal_pdf,
    "norminv": _normal_quantile,
    "logncdf": _lognormal_cdf,
    "lognpdf": _lognormal_pdf,
    "logninv": _lognormal_quantile,
    "mode_and_variance_to_mean": mean_from_mode,
}
