"""The options of Dynare's commands that leave a model's responses and moments as they are."""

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
