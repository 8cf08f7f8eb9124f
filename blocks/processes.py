"""Exogenous processes."""

from attrs import frozen

from ..framework import Block, ModelError, equation, innovation, invariant, parameter, provides
from .vocabulary import SHOCKS


@frozen
class AR1(Block):
    """A first-order autoregression. With `rho = 1` an innovation is permanent."""

    linear = True

    rho: float = parameter(0.9, "persistence", typical=(0, 0.99), own=True)

    z = provides("exogenous process")
    eps_z = innovation(0.01, "innovation to the process")

    law_of_motion = equation("z = rho*z(-1) + eps_z")

    decay = invariant(
        "z = eps_z + rho*eps_z(-1) + rho^2*z(-2)", "an innovation fades geometrically"
    )
    random_walk = invariant("z - z(-1) = eps_z", "with a unit root it lasts", when={"rho": 1})

    @classmethod
    def of(
        cls,
        variable: str,
        meaning: str = "exogenous process",
        unit: str = "%",
        *,
        rho: float | str | None = None,
        std: float | str | None = None,
        tag: str | None = None,
        quantity: str = "",
    ) -> Block:
        """The process of `variable`, in a block of that name.

        Its persistence is `rho_<tag>`, its innovation `eps_<tag>` and the standard deviation of
        that `sigma_<tag>`. The tag is the variable's name unless given. Without `rho` or `std`,
        they are 0.9 and 0.01, or the model's values if the block is swapped in. `quantity` says
        what the variable is, and with it what the innovation is.
        """
        if not (isinstance(meaning, str) and isinstance(unit, str)):
            raise ModelError(
                f"the process `{variable}` has the meaning {meaning!r} and the unit {unit!r}.",
                hint="give both as text, and numbers by name, as in `rho=0.8, std=0.01`.",
                variables=[str(variable)],
            )
        tag = tag or variable
        values = {f"rho_{tag}": rho, f"sigma_{tag}": std}
        block = _called(cls(name=variable), variable, meaning, unit, tag, quantity)
        return block.with_parameters(**{name: v for name, v in values.items() if v is not None})


@frozen
class ARMA(Block):
    """An ARMA(1, 1) process: the share `ma` of an innovation is reversed a period later."""

    linear = True

    rho: float = parameter(0.9, "persistence", typical=(0, 0.99), own=True)
    ma: float = parameter(
        0.5,
        "moving-average coefficient: share of an innovation reversed next period",
        typical=(0, 0.9),
        own=True,
    )

    z = provides("exogenous process")
    eps_z = innovation(0.01, "innovation to the process")

    law_of_motion = equation("z = rho*z(-1) + eps_z - ma*eps_z(-1)")

    decay = invariant(
        "impact(z, eps_z) = 1; impact(z, z(-1)) = rho; (1 - rho)*long_run(z, eps_z) = 1 - ma",
        "what is not taken back fades geometrically",
    )

    @classmethod
    def of(
        cls,
        variable: str,
        meaning: str,
        unit: str = "%",
        *,
        rho: float,
        ma: float,
        std: float,
        quantity: str = "",
    ) -> Block:
        """As `AR1.of`, with the share `ma_<variable>` too."""
        block = _called(cls(name=variable), variable, meaning, unit, variable, quantity)
        values = {f"rho_{variable}": rho, f"ma_{variable}": ma, f"sigma_{variable}": std}
        return block.rename(ma=f"ma_{variable}").with_parameters(**values)


def _called(block: Block, variable: str, meaning: str, unit: str, tag: str, quantity: str) -> Block:
    block = block.with_meanings(
        z=(meaning, unit),
        eps_z=f"innovation to {meaning}",
        rho=f"persistence of {meaning}",
        sigma_z=f"standard deviation of the innovation to {meaning}",
    ).rename(z=variable, rho=f"rho_{tag}", eps_z=f"eps_{tag}")
    if not quantity:
        return block
    shock = {SHOCKS[quantity]: f"eps_{tag}"} if quantity in SHOCKS else {}
    return block.with_quantities(**{quantity: variable}, **shock)
