"""The small models worked out on paper: their steady states, and their equations in deviations."""

from functools import cache
from math import exp

from macroblocks.framework import Block, Model

REAL = {"sigma": 0.8, "phi": 1.5, "alpha": 0.36, "beta": 0.99, "delta": 0.025, "rho_A": 0.95}
MONEY = {"nu": 2, "iota": 0.5, "xi": 0.1, "rho_M": 0.95}
GROWTH = {"phi": 1.5, "alpha": 0.36, "rho": 0.01, "delta": 0.025, "g_trend": 0.005, "rho_A": 0.95}
NEW_KEYNESIAN = {
    "tau": 2,
    "kappa": 0.33,
    "psi1": 1.5,
    "psi2": 0.125,
    "rho_R": 0.75,
    "rho_g": 0.95,
    "rho_z": 0.9,
    "r_A": 1,
    "pi_A": 3.2,
    "gamma_Q": 0.55,
    "nu": 0.1,
    "g_bar": 1.2,
}

_REAL = """
    c = c(+1) - r/sigma
    r = (1 - (1 - delta)*beta/G)*h(+1)
    w = sigma*c + phi*l
    y = A + alpha*k(-1) + (1 - alpha)*l
    h = {mc} y - k(-1)
    w = {mc} y - l
    k = (1 - delta)/G*k(-1) + (1 - (1 - delta)/G)*invest
    y = (1 - saving)*c + saving*invest
    A = rho_A*A(-1) + eps_A
"""
_MONEY = """
    r = R - pi(+1)
    nu*m = sigma*c - R/(1/beta - 1)
    m = M - P
    pi = P - P(-1)
    M = rho_M*M(-1) + eps_M
"""
_CALVO = "(1 + beta*iota)*pi = beta*pi(+1) + iota*pi(-1) + xi*mc"
_NEW_KEYNESIAN = """
    c = c(+1) - (R - pi(+1) - z(+1))/tau
    pi = exp(-r_A/400)*pi(+1) + kappa*c
    y = c + g
    R = rho_R*R(-1) + (1 - rho_R)*(psi1*pi + psi2*({gap})) + eps_R
    g = rho_g*g(-1) + eps_g
    z = rho_z*z(-1) + eps_z
    YGR = 100*(y - y(-1) + z)
    INFL = 400*pi
    INT = 400*R
"""


def real_levels(sigma, phi, alpha, beta, delta, G=1, chi=1, **_):
    r = G / beta
    h = r - 1 + delta
    per_hour = (h / alpha) ** (1 / (alpha - 1))
    w = (1 - alpha) * per_hour**alpha
    saving = alpha * (G - 1 + delta) / h
    l = (w / chi / ((1 - saving) * per_hour**alpha) ** sigma) ** (1 / (sigma + phi))
    y = per_hour**alpha * l
    spending = {"y": y, "invest": saving * y, "c": (1 - saving) * y}
    return {"A": 1, "r": r, "h": h, "w": w, "l": l, "k": G * per_hour * l} | spending


def money_levels(**values):
    real = real_levels(**values)
    m = (real["c"] ** values["sigma"] / (1 - values["beta"])) ** (1 / values["nu"])
    return real | {"mc": 1, "pi": 1, "R": real["r"], "M": 1, "m": m, "P": 1 / m}


def new_keynesian_levels(tau, nu, g_bar, r_A, pi_A, gamma_Q, **_):
    c, rate = (1 - nu) ** (1 / tau), pi_A + r_A + 4 * gamma_Q
    real = {"z": 1, "g": g_bar, "c": c, "y": g_bar * c}
    observed = {"YGR": gamma_Q, "INFL": pi_A, "INT": rate}
    return real | observed | {"pi": exp(pi_A / 400), "R": exp(rate / 400)}


def on_paper(name, flexible=0, **settings):
    """The steady state and the linear model that the model `name` should have."""
    if name.startswith("an_schorfheide"):
        values = NEW_KEYNESIAN | settings
        levels = new_keynesian_levels(**values)
        text = _NEW_KEYNESIAN.format(gap="y - y(-1) + z" if "growth" in name else "y - g")
    elif name == "sticky_price":
        values = REAL | MONEY | settings
        levels = money_levels(**values)
        text = _REAL.format(mc="mc +") + _MONEY + ("mc = 0" if flexible else _CALVO)
    else:
        values = (GROWTH if name == "rbc_growth" else REAL) | settings
        if name == "rbc_growth":
            values |= {"sigma": 1, "beta": 1 / (1 + values["rho"]), "G": 1 + values["g_trend"]}
        levels, text = real_levels(**values), _REAL.format(mc="")
    if "invest" in levels:
        values = {"G": 1, "saving": levels["invest"] / levels["y"]} | values
    model = _linear_model(text, tuple(levels), tuple(sorted(values)))
    return levels, model.with_parameters(**values)


@cache
def _linear_model(text, variables, parameters):
    shocks = {word: 1 for word in text.split() if word.startswith("eps_")}
    placeholders = dict.fromkeys(parameters, 0.5)
    return Model([Block.from_text("paper", text, variables, placeholders, shocks, linear=True)])
