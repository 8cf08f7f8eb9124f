"""`hank` in sequence-jacobian, with its own household block and the Jacobians kept for reuse."""

import numpy as np
import sequence_jacobian as sj
from sequence_jacobian.estimation import all_covariances, log_likelihood
from serving import serve, task

T = 300
STDS = {"eps_i": 0.0025, "g": 0.01, "tr": 0.01, "u": 0.001}
GIVEN = {"r_ss": 0.005, "b_ss": 2, "tax_ss": 0.26, "kappa": 0.05, "phi_b": 0.1, "rho_i": 0.8}
GIVEN |= {"phi_pi": 1.5, "phi_y": 0.125, "eis": 0.5, "Y": 1.0, "pi": 0.0, "i": 0.005, "b": 2.0}
GIVEN |= {"g": 0.2, "tr": 0.05, "u": 0.0, "eps_i": 0.0}
UNKNOWNS, TARGETS = ["Y", "pi", "i", "b"], ["wealth", "phillips", "rule", "budget"]


def grids():
    e_grid, _, Pi = sj.grids.markov_rouwenhorst(0.966, 0.7, 7)
    a_grid = sj.grids.asset_grid(-0.5, 200, 200)
    return e_grid, Pi, a_grid


def earnings(inc, tr, e_grid):
    y = inc * e_grid + tr
    return y


@sj.simple
def fiscal(Y, pi, i, b, g, tr, tax_ss, b_ss, phi_b):
    r = (1 + i(-1)) / (1 + pi) - 1
    tax = tax_ss + phi_b * (b(-1) - b_ss)
    inc = Y - tax
    budget = (1 + r) * b(-1) + g + tr - tax - b
    return r, tax, inc, budget


@sj.simple
def markets(A, b, Y, pi, i, u, eps_i, r_ss, kappa, rho_i, phi_pi, phi_y):
    wealth = A - b
    phillips = pi(+1) / (1 + r_ss) + kappa * (Y - 1) + u - pi
    rule = rho_i * i(-1) + (1 - rho_i) * (r_ss + phi_pi * pi + phi_y * (Y - 1)) + eps_i - i
    return wealth, phillips, rule


household = sj.hetblocks.hh_sim.hh.add_hetinputs([grids, earnings])
model = sj.create_model([household, fiscal, markets])


def steady(value):
    given = GIVEN | {"eis": 0.5 / value}
    state = model.solve_steady_state(given, {"beta": (0.94, 0.975)}, ["wealth"], solver="brentq")
    return state, {household.name: household.jacobian(state, ["r", "inc", "tr"], ["A"], T=T)}


state, jacobians = steady(1.0)


def solve(value):
    state["phi_pi"] = 1.5 * value
    outputs = ["Y", "pi", "i"]
    return model.solve_jacobian(state, UNKNOWNS, TARGETS, list(STDS), outputs, T=T, Js=jacobians)


def response(solution):
    return {name: 0.0025 * solution[_own(name)]["eps_i"][:40, 0] for name in task.observed}


def likelihood():
    solution, data = solve(1.0), np.array(task.data)

    def at(value):
        decay = {"eps_i": 0.0, "g": 0.8 * value, "tr": 0.5, "u": 0.5}
        paths = {shock: rho ** np.arange(T) for shock, rho in decay.items()}
        responses = [[solution[_own(n)][s] @ paths[s] for n in task.observed] for s in STDS]
        covariances = all_covariances(np.transpose(responses), np.array([*STDS.values()]))
        return log_likelihood(data, covariances) - data.size * np.log(2 * np.pi) / 2

    return at


def _own(name):
    return "Y" if name == "y" else name  # its household block has taken `y`


serve(lambda: solve(1.0), solve, response, likelihood, steady=steady)
