"""The derivatives of the rule `y = g(z, s)`, to second or third order.

z is yesterday's states x and today's innovations u, and s scales future risk. Each order is linear
in its own derivatives, given those below it. `docs/nonlinear.md` has the equations.
"""

import numpy as np
from attrs import frozen
from scipy.linalg import lu_factor, lu_solve

from ...support import Array, Indices, past_limit
from ..calibrated import Calibrated
from ..compile.levels import Levels
from ..solved import Solved
from .derivatives import Derivatives
from .first_order import first_order
from .tensors import along, by_rows, in_three_ways, summed

MOST_MEGABYTES = 4_000
_COPIES = 6  # of the largest tensor, which are held at once


@frozen(eq=False)
class Expansion:
    """The first axis of each derivative follows the variables of `levels`."""

    solved: Solved
    levels: Levels
    states: Indices
    z: Array
    zz: Array
    ss: Array
    zzz: Array | None = None
    zss: Array | None = None

    @property
    def order(self) -> int:
        return 2 if self.zzz is None else 3

    @property
    def x(self) -> Array:
        return self.z[:, : len(self.states)]


def expand(model: Calibrated, order: int) -> Expansion:
    model.require_plain_equations(f"a solution of order {order}")
    derivatives = model.compiled.once(Derivatives)
    width = len(derivatives.states) + len(model.system.innovations)
    if (needed := _COPIES * 8 * derivatives.levels.size * width**order // 10**6) > MOST_MEGABYTES:
        what = f"at order {order} the model needs about {needed:,} MB of memory"
        raise past_limit(what, MOST_MEGABYTES, "use a lower order, or fewer states and shocks.")
    return _Solver(model.solve(), derivatives).up_to(order)


class _Solver:
    """Its `v` are derivatives of the equations' arguments, and `h` the states' rows of `g`."""

    def __init__(self, solved: Solved, derivatives: Derivatives) -> None:
        self.solved, self.derivatives, levels = solved, derivatives, derivatives.levels
        self.states, self.forward, size = derivatives.states, derivatives.forward, levels.size
        self.x, self.u = slice(len(self.states)), slice(len(self.states), None)
        self.vector = levels.at_rest(solved.values)
        jacobian = derivatives.jacobian(self.vector)
        self.g_z = first_order(solved, derivatives, jacobian)
        self.h_z, self.f_z = self.g_z[self.states], self.g_z[self.forward]
        self.ahead = jacobian[:, 2 * size + self.forward]
        today = jacobian[:, size : 2 * size].copy()
        today[:, self.states] += self.ahead @ self.f_z[:, self.x]
        sizes = np.maximum(np.abs(self.vector[:size]), 1.0)
        scales = 1 / np.abs(today * sizes).max(axis=1)
        self.inverse = lu_solve(lu_factor(today * scales[:, None]), np.diag(scales))
        self.echo = -self.inverse @ self.ahead  # of tomorrow's forward variables on today

    def up_to(self, order: int) -> Expansion:
        x, u, h_z, covariance = self.x, self.u, self.h_z, self.solved.covariance
        second, f_x = self.derivatives.second.at(self.vector), self.f_z[:, x]
        v_z = self.arguments(self.g_z, f_x @ h_z)
        v_z[self.states, x] = np.eye(len(self.states))
        v_z[len(v_z) - len(covariance) :, u] = np.eye(len(covariance))
        v_u = self.arguments(0.0, self.f_z[:, u])  # by tomorrow's innovations

        g_zz = self.solve(second(v_z, v_z))
        f_zz, h_zz = g_zz[self.forward], g_zz[self.states]
        risk = np.tensordot(f_zz[:, u, u], covariance)
        g_ss = self.constant(self.ahead @ risk + np.tensordot(second(v_u, v_u), covariance))
        known = self.solved, self.derivatives.levels, self.states, self.g_z, g_zz, g_ss
        if order == 2:
            return Expansion(*known)

        third, f_xx, h_ss = self.derivatives.third.at(self.vector), f_zz[:, x, x], g_ss[self.states]
        v_zz = self.arguments(g_zz, by_rows(f_x, h_zz) + along(f_xx, h_z, h_z))
        mixed = np.tensordot(np.tensordot(f_xx, h_zz, (1, 0)), h_z, (1, 0))
        residual = in_three_ways(second(v_zz, v_z) + by_rows(self.ahead, mixed))
        g_zzz = self.solve(residual + third(v_z, v_z, v_z))

        v_ss = self.arguments(g_ss, g_ss[self.forward] + f_x @ h_ss + risk)
        v_zu = self.arguments(0.0, np.einsum("fxu,xz->fzu", f_zz[:, x, u], h_z))
        later = np.tensordot(g_zzz[self.forward][:, x, u, u], covariance) + f_xx @ h_ss
        spread = np.tensordot(2 * second(v_zu, v_u) + third(v_z, v_u, v_u), covariance)
        g_zss = self.solve(self.ahead @ later @ h_z + second(v_z, v_ss) + spread)
        return Expansion(*known, g_zzz, g_zss)

    def arguments(self, today: Array | float, tomorrow: Array) -> Array:
        size = len(self.g_z)
        v = np.zeros((self.derivatives.levels.moving, *tomorrow.shape[1:]))
        v[size : 2 * size], v[2 * size + self.forward] = today, tomorrow
        return v

    def solve(self, residual: Array) -> Array:
        """The derivatives in z. Only the forward variables' in x stand on both sides."""
        direct, order = by_rows(-self.inverse, residual), residual.ndim - 1
        in_states = direct[self.forward][(slice(None), *[self.x] * order)]
        ahead = summed(self.echo[self.forward], self.h_z[:, self.x], in_states)
        return direct + by_rows(self.echo, along(ahead, *[self.h_z] * order))

    def constant(self, residual: Array) -> Array:
        direct, echo = -self.inverse @ residual, self.echo[self.forward]
        return direct + self.echo @ np.linalg.solve(np.eye(len(echo)) - echo, direct[self.forward])
