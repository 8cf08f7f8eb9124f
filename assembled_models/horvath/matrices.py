"""The real business cycle model in Horváth's partition: his matrices, and those of the blocks."""

import numpy as np
import pandas as pd

from ...framework import Block, Model

STATES = ["k", "r"]
_X, _Y, _Z = STATES, ["c", "l"], ["A"]
_PLAIN, _EXPECTED = ["labour market", "goods market"], ["Euler equation", "capital return"]
_ROWS = dict(
    zip(
        ["labour_supply.supply", "capital.accumulation", "euler.euler", "capital_return.portfolio"],
        [*_PLAIN, *_EXPECTED],
        strict=True,
    )
)
_OUTPUT = "A*k(-1)^alpha*l^(1 - alpha)"

# The article prints no numbers. These reproduce Dynare's responses at our calibration.
SOLUTION = {
    "P": pd.DataFrame([[0.9562580238, 0], [-0.0232207579, 0]], _X, _X),
    "Q": pd.DataFrame([[0.0982918441], [0.0389880828]], _X, _Z),
    "R": pd.DataFrame([[0.6635719255, 0], [-0.0918588927, 0]], _Y, _X),
    "S": pd.DataFrame([[0.3297720943], [0.3957969487]], _Y, _Z),
}


def reduced(model: Model) -> Model:
    """`rbc` with output, investment and factor prices substituted out, as in the article."""
    substitutions = {
        "labour_supply": {"w": f"(1 - alpha)*{_OUTPUT}/l"},
        "capital": {"invest": f"{_OUTPUT} - c"},
        "capital_return": {"h": f"alpha*{_OUTPUT}/k(-1)"},
    }
    return model.change(
        swap={name: model.block(name).substitute(**new) for name, new in substitutions.items()},
        remove=["production", "capital_demand", "labour_demand", "goods_market", "budget"],
        add=[Block.from_text("shares", [], parameters={"alpha": model.parameters["alpha"]})],
    )


def computed_matrices(model: Model) -> dict[str, pd.DataFrame]:
    """A to N of the `reduced` model, with each equation scaled as the article scales it."""
    found = {k: m.rename(index=_ROWS) for k, m in model.matrices(states=STATES).items()}
    scales = pd.Series(
        {
            "labour market": found["D"].at["labour market", "A"],
            "goods market": -1.0,
            "Euler equation": found["G"].at["Euler equation", "r"],
            "capital return": found["L"].at["capital return", "A"],
            "A": 1.0,
        }
    )
    return {letter: m.div(scales[m.index], axis=0) + 0.0 for letter, m in found.items()}


def printed_matrices(model: Model) -> dict[str, pd.DataFrame]:
    """The article's formulas for A to N, at the parameters and the steady state of `rbc`."""
    sigma, phi, alpha, delta, rho = model.parameters[["sigma", "phi", "alpha", "delta", "rho_A"]]
    c, k, y, r, h = model.steady_state()[["c", "k", "y", "r", "h"]]
    zero = np.zeros((2, 2))
    formulas = {
        "A": ([[0, 0], [-k, 0]], _PLAIN, _X),
        "B": ([[alpha, 0], [alpha * y + (1 - delta) * k, 0]], _PLAIN, _X),
        "C": ([[-sigma, -alpha - phi], [-c, (1 - alpha) * y]], _PLAIN, _Y),
        "D": ([[1], [y]], _PLAIN, _Z),
        "F": (zero, _EXPECTED, _X),
        "G": ([[0, 1], [alpha - 1, -r / h]], _EXPECTED, _X),
        "H": (zero, _EXPECTED, _X),
        "J": ([[-sigma, 0], [0, 1 - alpha]], _EXPECTED, _Y),
        "K": ([[sigma, 0], [0, 0]], _EXPECTED, _Y),
        "L": ([[0], [1]], _EXPECTED, _Z),
        "M": ([[0], [0]], _EXPECTED, _Z),
        "N": ([[rho]], _Z, _Z),
    }
    return {letter: pd.DataFrame(*parts, dtype=float) for letter, parts in formulas.items()}
