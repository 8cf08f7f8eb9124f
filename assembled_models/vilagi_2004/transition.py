"""The Balassa-Samuelson transition: productivity catches up with the world's, faster in tradables.

The paper says only that the paths are smooth, and that productivity growth starts one point a year
higher in tradables. The two starting gaps, and the meaning of smooth, are ours.
"""

import numpy as np
import pandas as pd

from ...framework import Model

PERSISTENCE = 0.95
START = {"A_T": -0.10, "A_N": -0.05}  # growth is then 2% and 1% a year in period 1


def catching_up(model: Model, periods: int = 40) -> pd.DataFrame:
    """Periods -1 to `periods` of the one path on which every gap closes at the same rate.

    With `x = P x(-1) + Q z` and `z = rho z(-1)`, it has `(rho I - P) x = rho Q z`.
    """
    solution = model.with_parameters(rho_A_T=PERSISTENCE, rho_A_N=PERSISTENCE).solve()
    P, Q = solution.P, solution.Q
    z = pd.Series(START) / PERSISTENCE**2  # in period -2, so that the first growth rates exist
    x = np.linalg.solve(PERSISTENCE * np.eye(len(P)) - P, PERSISTENCE * Q[z.index] @ z)
    matters = P.any() | solution.R.any()
    start = {**pd.Series(x, P.index)[matters].to_dict(), **z.to_dict()}
    path = solution.transition(start, periods + 2)
    return path.set_axis(path.index - 1)


def first_growth(model: Model) -> pd.Series:
    """Growth in period 1, in points a year, and so as a multiple of the gap in productivity growth.

    `dy` and `dk` are the growth of output and of installed capital in N, minus that in T.
    """
    path = catching_up(model, 1)
    levels = {
        "pi_R": path["p_R"],
        "dq": path["q"],
        "dq_T": path["q_T"],
        "dw": path["w"],
        "dx": path["x"],
        "dy": path["y_N"] - path["y_T"],
        "dk": (path["k_N"] - path["k_T"]).shift(),
    }
    return 400 * pd.DataFrame(levels).diff().loc[1]
