"""How the time to assemble and solve a model grows with its computed coefficients.

Run it as `python benchmarks/coefficients.py`.
"""

import time

import attrs
import numpy as np
from macroblocks.framework import (
    Block,
    Model,
    computed,
    equation,
    innovation,
    parameter,
    provides,
    vector,
)


def matrix(rho, size):
    return rho * np.random.default_rng(0).uniform(size=(int(size), int(size))) / size


def as_scalars(size):
    """A VAR with a name for each coefficient."""
    members = {"rho": parameter(0.9, "persistence"), "eps": innovation(1, "shock"), "linear": True}
    names = {f"A_{i}_{j}": "" for i in range(size) for j in range(size)}
    members["all"] = computed(lambda rho: matrix(rho, size).ravel(), given="rho", gives=names)
    for i in range(size):
        lags = " + ".join(f"A_{i}_{j}*x_{j}(-1)" for j in range(size))
        members |= {f"x_{i}": provides("x"), f"law_{i}": equation(f"x_{i} = {lags} + eps")}
    return attrs.frozen(type("Scalars", (Block,), members))()


def coefficients(rho, size):
    return matrix(rho, size), np.ones(int(size))


@attrs.frozen
class Arrays(Block):
    """The same VAR in a private vector."""

    linear = True

    rho: float = parameter(0.9, "persistence")
    size: int = parameter(10, "variables", whole=True)

    total = provides("their sum")
    x = vector("the variables", "size")
    eps = innovation(1, "shock")
    all = computed(
        coefficients,
        given="rho, size",
        gives={"A": "lags", "ones": "ones"},
        shapes={"A": "size, size", "ones": "size"},
    )

    law = equation("x = A*x(-1) + ones*eps")
    summing = equation("total = ones*x")


def main():
    for form, build in [("scalars", as_scalars), ("arrays", lambda size: Arrays(size=size))]:
        Model([build(3)]).solve()
        for size in (25, 50, 100, 200):
            start = time.process_time()
            Model([build(size)]).solve()
            each = (time.process_time() - start) / size**2
            print(f"{form:8} {size**2:7,} coefficients  {1e6 * each:6.0f} microseconds for each")


if __name__ == "__main__":
    main()
