"""The options of the commands that solve a model: which of them last, and which change nothing."""

from collections.abc import Mapping

from .language.commands import Command

# They choose an algorithm, a horizon, or what is printed and drawn.
SAME_SOLUTION = frozenset(
    """
    aim_solver ar conditional_variance_decomposition contemporaneous_correlation debug dr
    dr_cycle_reduction_maxiter dr_cycle_reduction_tol dr_display_tol
    dr_logarithmic_reduction_maxiter dr_logarithmic_reduction_tol drop
    filtered_theoretical_moments_grid graph graph_format homotopy_force_continue homotopy_mode
    homotopy_steps hp_ngrid irf irf_plot_threshold irf_shocks k_order_solver lyapunov
    lyapunov_doubling_tol lyapunov_fixed_point_tol lyapunov_square_root_solver_tol markowitz maxit
    no_homotopy nocheck nocorr nodecomposition nodisplay nofunctions nograph nomodelsummary
    nomoments noprint periods print pruning qz_zero_threshold replic simul_replic solve_algo
    spectral_density stack_solve_algo sylvester sylvester_fixed_point_tol tex tolf tolx verbosity
    """.split()  # noqa: SIM905
)
PLANNER_OPTIONS = frozenset(
    ("instruments", "planner_discount", "planner_discount_latex_name", "discretionary_tol")
)
_SOLVING = ("steady", "check", "stoch_simul", "osr")
# Other commands write these to the same field of `options_`.
_SHARED = {"ar", "conditional_variance_decomposition", "irf", "irf_shocks", "loglinear", "order"}
_SHARED |= {"periods", "noprint", "print", "simul_periods", "relative_irf", "conf_sig"}


def lasting_options(earlier: Mapping[str, str], command: Command) -> dict[str, str]:
    """As in Dynare, an option holds until a later command changes it. `order` does not."""
    own = {k: v for k, v in command.options.items() if command.word in _SOLVING or k in _SHARED}
    first_order = {"order": "1"} if command.word in ("estimation", "calib_smoother", "osr") else {}
    kept = {k: v for k, v in earlier.items() if (command.word, k) != ("stoch_simul", "order")}
    options = {**kept, **first_order, **own}
    return options | {"noprint": "0"} if options.pop("print", None) is not None else options
