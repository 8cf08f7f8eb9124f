"""Világi's models as one block of text, which shares no code with the library's blocks.

The Phillips curve comes from the numerical roots of capital's lag polynomial.
"""

from types import SimpleNamespace

import numpy as np
from macroblocks.framework import Block, Model

PROCESSES = {
    name: name for name in ["cstar", "pm", "tau_w", "tau_N", "A_T", "A_N", "xstar", "chi_N"]
}
PROCESSES["de"] = "s_de"
SECTORAL = {"subs": 1, "adj": 3, "gamma": 0.787, "ind": 0.365}
DEFAULTS = {
    **{"beta": 0.984, "sigma": 1.607, "h": 0.541, "varphi": 0.755, "a_T": 0.5, "eta": 1},
    **{"alpha": 0.2083, "delta": 0.025, "theta": 6, "theta_w": 3, "gamma_w": 0.763, "ind_w": 0.656},
    **{"zeta": -2.5, "s_x": 0.6, "v": 1, "policy_lag": 1, "bracket_fix": 0},
    **{f"{name}_{s}": value for name, value in SECTORAL.items() for s in "TN"},
    **{f"rho_{tag}": 0.95 for tag in PROCESSES},
    "rho_de": 0,
}


def defaults(version):
    return DEFAULTS | {"eta_star": 10 if version == "a" else 30}


def transcribed(version, *, pricing=None, fixed_capital="", **settings):
    """`pricing` gives a sector another curve: "rental" or "fixed"."""
    values = defaults(version) | settings
    p = SimpleNamespace(**values)
    a_N = 1 - p.a_T
    n_T = 1 - p.s_x / ((1 - p.alpha) * (p.a_T + p.s_x + p.v * a_N))
    n = {"T": n_T, "N": 1 - p.v * (1 - n_T), "X": n_T}
    size = {"T": p.a_T + p.s_x, "N": a_N} if version == "a" else {"T": p.a_T, "N": a_N, "X": p.s_x}
    i_share = p.delta * p.alpha * (1 + p.s_x) / (1 / p.beta - 1 + p.delta)

    def average(variable, weights):
        total = sum(weights[s] * size[s] for s in size)
        return " + ".join(f"{weights[s] * size[s] / total}*{variable}_{s}" for s in size)

    equations = {
        "c": "c = h*c(-1) + (1 - h)/sigma*q + cstar",
        "mu": "mu = -sigma/(1 - h)*(c - h*c(-1))",
        "pi_w": "(1 + varphi*theta_w)*gamma_w"
        "*(pi_w - ind_w*pi_c(-1) - beta*(pi_w(+1) - ind_w*pi_c))"
        " = (1 - gamma_w)*(1 - beta*gamma_w)*(varphi*lab - mu - w + tau_w)",
        "w": "w = w(-1) + pi_w - pi_c",
        "q_T": "q_T = q_T(-1) + de - pi_T",
        "p_R": "p_R = p_R(-1) + pi_N - pi_T",
        "q": f"q = q_T - {a_N}*p_R",
        "pi_c": f"pi_c = a_T*pi_T + {a_N}*pi_N",
        "rp_T": f"rp_T = -{a_N}*p_R",
        "rp_N": "rp_N = a_T*p_R",
        "de": "de = zeta*(policy_lag*pi_c(-1) + (1 - policy_lag)*pi_c) + s_de",
        "d_T": f"d_T = {1 - i_share}*c + {i_share}*invest - eta*rp_T - {a_N}/a_T*chi_N",
        "d_N": f"d_N = {1 - i_share}*c + {i_share}*invest - eta*rp_N + chi_N",
        "x": "x = -eta_star*px + xstar",
        "invest": f"invest = {average('invest', dict.fromkeys(size, 1))}",
        "lab": f"lab = {average('lab', n)}",
        "m": f"m = {average('m', {s: 1 - n[s] for s in size})}",
        "dq": "dq = q - q(-1)",
        "dq_T": "dq_T = q_T - q_T(-1)",
        "pi_R": "pi_R = pi_N - pi_T",
        "tb": "tb = s_x*(px + x - pm - m)",
        "y_N": "y_N = d_N",
        **{z: f"{z} = rho_{tag}*{z}(-1) + eps_{tag}" for tag, z in PROCESSES.items()},
    }
    if version == "a":
        equations |= {"y_T": "y_T = (a_T*d_T + s_x*x)/(a_T + s_x)", "px": "px = -q_T"}
    else:
        equations |= {"y_T": "y_T = d_T", "y_X": "y_X = x", "rp_X": "rp_X = q + px"}
        equations["px"] = "px = px(-1) + pi_X" + (" - de" if version == "c" else "")
    for s in size:
        equations |= _production(s, n[s]) | _capital(s, s in fixed_capital)
        equations |= _pricing(s, p, (pricing or {}).get(s))
    shocks = {f"eps_{tag}": 1 for tag in PROCESSES}
    block = Block.from_text("all", equations.values(), equations, values, shocks, linear=True)
    return Model([block])


def _like(s):
    return "T" if s == "X" else s


def _production(s, n):
    t = _like(s)
    return {
        f"wz_{s}": f"wz_{s} = {n}*w + {1 - n}*(pm + q)",
        f"z_{s}": f"y_{s} = A_{t} + alpha*k_{s}(-1) + (1 - alpha)*z_{s}",
        f"lab_{s}": f"lab_{s} = z_{s} + subs_{t}*(wz_{s} - w)",
        f"m_{s}": f"m_{s} = z_{s} + subs_{t}*(wz_{s} - pm - q)",
        f"mc_{s}": f"mc_{s} = wz_{s} + z_{s} - y_{s} - rp_{s}",
        f"rk_{s}": f"rk_{s} = wz_{s} + z_{s} - k_{s}(-1)",
    }


def _capital(s, fixed):
    k, adj = f"k_{s}", f"adj_{_like(s)}"
    euler = (
        f"mu - mu(+1) + {adj}*({k} - {k}(-1))"
        f" = (1 - beta*(1 - delta))*rk_{s}(+1) + beta*{adj}*({k}(+1) - {k})"
    )
    return {
        k: f"{k} = 0" if fixed else euler,
        f"invest_{s}": f"delta*invest_{s} = {k} - (1 - delta)*{k}(-1)",
    }


def _pricing(s, p, curve):
    gamma, adj = (getattr(p, f"{name}_{_like(s)}") for name in ("gamma", "adj"))
    pibar = f"pibar_{s}"
    cost, next_cost = (f"(mc_{s}{t} + {f'tau_N{t}' if s == 'N' else 0})" for t in ("", "(+1)"))
    if gamma == 0:
        return {f"pi_{s}": f"{cost} = 0"}
    slope = (1 - gamma) * (1 - p.beta * gamma) / gamma
    alpha_bar, alpha_hat = 1 / (1 - p.alpha), p.alpha / (1 - p.alpha)
    if curve:
        slope /= 1 + p.theta * alpha_hat if curve == "fixed" else 1
        right = f"beta*{pibar}(+1) + {slope}*{cost}"
    else:
        survives = p.beta * (1 - p.delta)
        middle = (1 + p.beta) * adj + (1 - survives) * alpha_bar
        f = 1 / max(np.roots([p.beta * adj, -middle, adj])) if adj else 0
        f_over_adj = f / adj if adj else p.beta / middle
        corrected, published = (
            (1 - survives) * alpha_bar * p.theta,
            1 - survives * alpha_bar * p.theta,
        )
        Theta = corrected if p.bracket_fix else published
        G = alpha_hat * gamma * Theta * f_over_adj / ((1 - gamma * f) * (1 - f))
        xi = slope / (1 + p.theta * alpha_hat - G)
        right = (
            f"({p.beta + f - xi * G})*{pibar}(+1) - {p.beta * f}*{pibar}(+2)"
            f" + {xi}*({cost} - {f}*{next_cost})"
        )
    return {
        f"pi_{s}": f"{pibar} = pi_{s} - ind_{_like(s)}*pi_{s}(-1)",
        pibar: f"{pibar} = {right}",
    }
