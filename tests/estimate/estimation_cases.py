"""Small models and data whose posteriors have closed forms."""

import numpy as np
import pandas as pd
from macroblocks.framework import Block, Model, Prior

PERIODS = 40


def table(**columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.period_range("2000Q1", periods=len(frame), freq="Q"))


def linear(equations, provides="y", **parameters):
    return Model([Block.from_text("toy", equations, provides, parameters, {"e": 1}, linear=True)])


def autoregression(rho, seed=1):
    y = np.random.default_rng(seed).normal(size=PERIODS)
    for t in range(1, PERIODS):
        y[t] += rho * y[t - 1]
    return table(y=y)


def noisy_mean():
    """y is `mu` plus unit noise, and `mu` has a normal prior."""
    block = Block.from_text("toy", "y = mu + e", "y", {"mu": 0}, {"e": 1})
    model = Model([block.with_steady_state(y="mu")])
    data = table(y=np.round(np.sin(np.arange(6) ** 2) + 1, 3))
    return model.with_estimation(priors={"mu": Prior("normal", 0.2, 0.5)}), data
