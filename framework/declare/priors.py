"""What is believed of a parameter before the data are seen."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from attrs import field, frozen

from ..support import Kind, ModelError, as_number, suggestion

SUPPORTS = {
    "normal": (-math.inf, math.inf),
    "beta": (0.0, 1.0),
    "gamma": (0.0, math.inf),
    "inv_gamma": (0.0, math.inf),
    "inv_gamma2": (0.0, math.inf),
    "weibull": (0.0, math.inf),
    "uniform": (-math.inf, math.inf),
    "flat": (-math.inf, math.inf),
}
SHIFTED = ("gamma", "inv_gamma", "inv_gamma2", "weibull")  # `support` may move these


def _invalid(message: str, hint: str) -> ModelError:
    return ModelError(message, kind=Kind.INVALID_PRIOR, hint=hint)


def _number(value: object) -> float | None:
    number = as_number(value)
    if value is not None and (number is None or math.isnan(number)):
        raise _invalid(f"`{value}` is not a number.", "write it as Prior('gamma', 2, 0.5).")
    return number


def _pair(value: Any) -> tuple[float, float] | None:
    if value is None:
        return None
    ends = [_number(end) for end in value] if isinstance(value, tuple | list) else []
    if len(ends) != 2 or ends[0] is None or ends[1] is None or not ends[0] < ends[1]:
        raise _invalid(f"the support `{value}` is not a range.", "write it as (-1, 1).")
    return ends[0], ends[1]


@frozen(slots=False, repr=False)
class Prior:
    """A prior distribution, given by its mean and standard deviation: ``Prior("gamma", 2, 0.5)``.

    Attributes
    ----------
    distribution
        One of ``normal``, ``beta``, ``gamma``, ``inv_gamma``, ``inv_gamma2``, ``weibull``,
        ``uniform`` and ``flat``. ``inv_gamma2`` is the inverse gamma, and ``inv_gamma`` is for a
        standard deviation whose square has that distribution. ``uniform`` may be given `lower` and
        `upper` instead of the moments. ``flat`` has no moments, and adds nothing to the
        log-likelihood.
    mean
        The mean of the parameter.
    std
        The standard deviation of the parameter. For the two inverse gammas it may be infinite.
    lower
        The density is zero below this value. It is not rescaled for the truncation.
    upper
        The density is zero above this value.
    support
        For a beta, a range to use instead of (0, 1). For a gamma, an inverse gamma or a Weibull,
        ``(shift, inf)`` shifts the distribution. `mean` and `std` remain those of the parameter.
    start
        The value from which the search for the mode starts. By default it is the model's value.
    """

    distribution: str
    mean: float | None = field(default=None, converter=_number)
    std: float | None = field(default=None, converter=_number)
    lower: float | None = field(default=None, converter=_number, kw_only=True)
    upper: float | None = field(default=None, converter=_number, kw_only=True)
    support: tuple[float, float] | None = field(default=None, converter=_pair, kw_only=True)
    start: float | None = field(default=None, converter=_number, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.distribution, str) or self.distribution not in SUPPORTS:
            raise _invalid(
                f"there is no distribution `{self.distribution}`.",
                suggestion(self.distribution, SUPPORTS),
            )
        self._check_support()
        self._check_moments()
        try:
            usable = math.isfinite(self._log_constant)
        except (ArithmeticError, ValueError):
            usable = False
        if not usable:
            raise _invalid(f"`{self}` is too tight or too wide to compute.", "change its `std`.")
        low, high = self.bounds
        if not low < high:
            raise _invalid(
                f"`{self}` leaves no admissible value for the parameter.",
                "widen `lower` and `upper`.",
            )
        if self.start is not None and not (math.isfinite(self.start) and low <= self.start <= high):
            raise _invalid(
                f"`{self}` starts where it has no density.", f"start between {low:g} and {high:g}."
            )

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The lowest and the highest value of the parameter. Outside them the density is zero."""
        low, high = self._range
        return (
            low if self.lower is None else max(low, self.lower),
            high if self.upper is None else min(high, self.upper),
        )

    def log_density(self, value: float) -> float:
        """Return the log of the density at `value`, which is minus infinity outside `bounds`."""
        if not (self.bounds[0] <= value <= self.bounds[1] and math.isfinite(value)):
            return -math.inf
        if self.distribution in ("uniform", "flat"):
            return self._log_constant
        (a, b), (low, high) = self._shape, self._range
        if self.distribution == "normal":
            return self._log_constant - (value - a) / b * (value - a) / b / 2
        if not low < value < high:
            return -math.inf
        x = value - low
        if self.distribution == "gamma":
            return self._log_constant + (a - 1) * math.log(x) - x / b
        if self.distribution == "beta":
            return self._log_constant + (a - 1) * math.log(x) + (b - 1) * math.log(high - value)
        if self.distribution == "inv_gamma2":
            return self._log_constant - (b / 2 + 1) * math.log(x) - a / x / 2
        if self.distribution == "weibull":
            log_power = a * (math.log(x) - math.log(b))
            if log_power > 700:
                return -math.inf
            return self._log_constant + log_power - math.log(x) - math.exp(log_power)
        return self._log_constant - (b + 1) * math.log(x) - a / x / x / 2

    def __str__(self) -> str:
        arguments = ", ".join(self._arguments("{:.6g}".format))
        return f"{self.distribution}({arguments})" if arguments else self.distribution

    def __repr__(self) -> str:
        return f"Prior({', '.join([repr(self.distribution), *self._arguments(repr)])})"

    def _arguments(self, written: Callable[[float], str]) -> list[str]:
        labels = ("mean=", "std=") if self.distribution == "uniform" else ("", "")  # not bounds
        moments = zip(labels, (self.mean, self.std), strict=True)
        told = [label + written(moment) for label, moment in moments if moment is not None]
        options = {"lower": self.lower, "upper": self.upper, "start": self.start}
        told += [f"{name}={written(value)}" for name, value in options.items() if value is not None]
        if self.support:
            told.append(f"support=({', '.join(map(written, self.support))})")
        return told

    @cached_property
    def _range(self) -> tuple[float, float]:
        """Of the distribution itself, before `lower` and `upper` cut it."""
        if self.support:
            return self.support
        if self.distribution == "uniform" and self.mean is not None and self.std is not None:
            return self.mean - math.sqrt(3) * self.std, self.mean + math.sqrt(3) * self.std
        if self.distribution == "uniform" and self.lower is not None and self.upper is not None:
            return self.lower, self.upper
        return SUPPORTS[self.distribution]

    @cached_property
    def _shape(self) -> tuple[float, float]:
        """Normal: mean, std. Gamma, Weibull: shape, scale. Beta: shapes. Inverse gamma: s, nu."""
        low, high = self._range
        if self.mean is None or self.std is None:
            return low, high
        if self.distribution == "gamma":
            return ((self.mean - low) / self.std) ** 2, self.std**2 / (self.mean - low)
        if self.distribution == "beta":
            total = (self.mean - low) * (high - self.mean) / self.std**2 - 1
            share = (self.mean - low) / (high - low)
            return share * total, (1 - share) * total
        if self.distribution == "inv_gamma":
            return _inverse_gamma_shape(self.mean - low, self.std)
        if self.distribution == "inv_gamma2":
            ratio = ((self.mean - low) / self.std) ** 2
            return 2 * (self.mean - low) * (1 + ratio), 2 * (2 + ratio)
        if self.distribution == "weibull":
            return _weibull_shape(self.mean - low, self.std)
        return self.mean, self.std

    @cached_property
    def _log_constant(self) -> float:
        (a, b), (low, high) = self._shape, self._range
        match self.distribution:
            case "normal":
                return -math.log(b * math.sqrt(2 * math.pi))
            case "gamma":
                return -math.lgamma(a) - a * math.log(b)
            case "beta":
                log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
                return -log_beta - (a + b - 1) * math.log(high - low)
            case "inv_gamma":
                return math.log(2) + b / 2 * math.log(a / 2) - math.lgamma(b / 2)
            case "inv_gamma2":
                return b / 2 * math.log(a / 2) - math.lgamma(b / 2)
            case "weibull":
                return math.log(a)
            case "uniform":
                return -math.log(high - low)
        return 0.0

    def _check_support(self) -> None:
        if self.support is None:
            return
        finite = tuple(map(math.isfinite, self.support))
        allowed = {"beta": (True, True)} | dict.fromkeys(SHIFTED, (True, False))
        if finite != allowed.get(self.distribution):
            raise _invalid(
                f"`{self}` cannot have that support.",
                "give a beta two ends, and a gamma, an inverse gamma or a Weibull (shift, inf). "
                "To cut a distribution off, use `lower` and `upper`.",
            )

    def _check_moments(self) -> None:
        mean, std, (low, high) = self.mean, self.std, self._range
        if self.distribution == "flat":
            if mean is not None or std is not None:
                raise _invalid(f"`{self}` can have no moments.", "give it `lower` and `upper`.")
        elif self.distribution == "uniform" and mean is None and std is None:
            if not 0 < high - low < math.inf:
                raise _invalid(
                    f"`{self}` has no finite range.",
                    "give it a mean and a standard deviation, or `lower` below `upper`.",
                )
        elif mean is None or std is None or not math.isfinite(mean):
            raise _invalid(f"`{self}` needs a mean and a standard deviation.", "give both.")
        elif std <= 0 or (std == math.inf and not self.distribution.startswith("inv_gamma")):
            raise _invalid(
                f"the standard deviation of `{self}` must be positive and finite.",
                "to fix a parameter, give it no prior.",
            )
        elif not low < mean < high:
            raise _invalid(
                f"the mean of `{self}` must lie between {low:g} and {high:g}.",
                "choose another distribution, or move this one with `support`.",
            )
        elif self.distribution == "beta" and std >= (most := ((mean - low) * (high - mean)) ** 0.5):
            raise _invalid(
                f"no beta distribution has the moments of `{self}`.",
                f"with that mean, keep the standard deviation below {most:.4g}.",
            )


def _weibull_shape(mean: float, std: float) -> tuple[float, float]:
    """With h the inverse of the shape, `E x^2/(E x)^2 = G(1 + 2h)/G(1 + h)^2`. It rises with h."""
    wanted = math.log1p((std / mean) ** 2)
    low, high = -40.0, 5.0
    for _ in range(70):
        h = math.exp(middle := (low + high) / 2)
        if h < 1e-4:  # the difference of the logarithms would lose its digits
            ratio = h * h * (math.pi**2 / 6 - 2.404113806319188 * h + 7 * math.pi**4 / 180 * h * h)
        else:
            ratio = math.lgamma(1 + 2 * h) - 2 * math.lgamma(1 + h)
        low, high = (middle, high) if ratio < wanted else (low, middle)
    if not math.isclose(ratio, wanted, rel_tol=1e-6):
        raise ArithmeticError
    return 1 / h, mean / math.gamma(1 + h)


def _inverse_gamma_shape(mean: float, std: float) -> tuple[float, float]:
    """The s and nu of the density `x^(-nu-1) exp(-s/(2 x^2))` that has these moments.

    With `h = nu/2 - 1`, `E x^2 = s/(2h)` and `E x/sqrt(E x^2) = sqrt(h) G(h + 1/2)/G(h + 1)`,
    where G is the gamma function. That ratio rises with h, so bisection finds it.
    """
    if std == math.inf:
        return 2 * mean**2 / math.pi, 2.0
    wanted = -math.log1p((std / mean) ** 2) / 2
    low, high = -200.0, 200.0
    for _ in range(70):
        middle = (low + high) / 2
        h = math.exp(middle)
        if h > 200:  # the difference of large logarithms would lose its digits
            ratio = -1 / (8 * h) + 1 / (192 * h**3)
        else:
            ratio = middle / 2 + math.lgamma(h + 0.5) - math.lgamma(h + 1)
        low, high = (middle, high) if ratio < wanted else (low, middle)
    return 2 * h * (mean**2 + std**2), 2 * h + 2
