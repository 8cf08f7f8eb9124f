"""Dynare's commands and blocks, by what the reader does with them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = {"var": "variable", "varexo": "shock", "parameters": "parameter"}
DECLARATIONS |= {"varexo_det": "shock", "trend_var": "trend", "log_trend_var": "trend"}

# These make the model, wherever they stand.
_STRUCTURE_BLOCKS = _words("model model_replace steady_state_model occbin_constraints")
STRUCTURE = (
    _words("predetermined_variables model_options model_remove var_remove change_type")
    | {*DECLARATIONS, "model_local_variable", "external_function"}
    | {"planner_objective", "ramsey_model"}
    | _STRUCTURE_BLOCKS
)
# These set numbers.
_VALUE_BLOCKS = _words("initval endval shocks homotopy_setup")
VALUES = _VALUE_BLOCKS | {"load_params_and_steady_state", "sigma_e"}

# These declare a planner, and then do as `stoch_simul` does.
PLANNING = _words("ramsey_policy discretionary_policy")

# `read_mod` gives the model in force at the first of these.
COMPUTING = PLANNING | _words("""
    stoch_simul estimation simul perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup extended_path osr identification
    dynare_sensitivity sensitivity calib_smoother method_of_moments forecast conditional_forecast
    shock_decomposition occbin_setup occbin_solver bvar_density bvar_forecast prior_function
    posterior_function perfect_foresight_with_expectation_errors_solver
    realtime_shock_decomposition initial_condition_decomposition""")

# These leave the first-order model as it is.
_OTHER_BLOCKS = _words("""
    histval mshocks deterministic_trends optim_weights osr_params_bounds epilogue
    conditional_forecast_paths moment_calibration irf_calibration shock_groups init2shocks
    matched_moments svar_identification generate_irfs matched_irfs matched_irfs_weights""")
OTHER = _OTHER_BLOCKS | _words("""
    steady check resid model_diagnostics model_info collect_latex_files write_latex_dynamic_model
    write_latex_static_model write_latex_original_model write_latex_steady_state_model
    write_latex_parameter_table write_latex_definitions write_latex_prior_table
    save_params_and_steady_state osr_params varexobs unit_root_vars dsample periods rplot
    histval_file set_time data dynatype dynasave compilation_setup print_bytecode_dynamic_model
    print_bytecode_static_model plot_shock_decomposition squeeze_shock_decomposition
    plot_conditional_forecast occbin_graph occbin_write_regimes model_comparison smoother2histval
    evaluate_planner_objective""")

ESTIMATION_BLOCKS = _words("""
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove""")
ON_THE_DATA = _words("observation_trends filter_initial_state heteroskedastic_shocks")
ESTIMATION = ESTIMATION_BLOCKS | ON_THE_DATA | {"varobs"}
USING_DATA = _words("estimation calib_smoother")

_WRITE_OUT = "write its equations out in the model block."
REFUSED = {
    "ramsey_constraints": "impose the bound as a `LowerBound` on the instrument.",
    **dict.fromkeys(("var_model", "trend_component_model", "heterogeneity_dimension"), _WRITE_OUT),
    **dict.fromkeys(("var_expectation_model", "pac_model"), _WRITE_OUT),
    "initval_file": "write the values into the file, as an `initval` block.",
}

BLOCKS = (
    _STRUCTURE_BLOCKS
    | _VALUE_BLOCKS
    | _OTHER_BLOCKS
    | ESTIMATION_BLOCKS
    | ON_THE_DATA
    | {"verbatim"}
)
COMMANDS = (STRUCTURE | VALUES | COMPUTING | OTHER | {*REFUSED, "varobs"}) - BLOCKS - {"sigma_e"}

# Calls of these cannot change a model.
HARMLESS_MATLAB = _words("""
    addpath rmpath path cd pwd mkdir close clc clf clear clearvars global format more warning
    disp display fprintf printf sprintf skipline dyntable diary echo tic toc pause rng randn rand
    figure plot subplot title xlabel ylabel legend hold grid axis xlim ylim print saveas set
    set_dynare_seed save fopen fclose break continue pkg beep assert error home who whos steady
    check resid stoch_simul model_diagnostics dynare_version
    box gca gcf line text bar area hist scatter surf mesh semilogy colormap sgtitle orient drawnow
    shg dprintf fflush fwrite delete verbosity generate_trace_plots trace_plot
    send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace
    writecell savefig exportgraphics
    histogram stairs fill patch contour colorbar annotation tiledlayout nexttile xline yline
    semilogx loglog plot3 zlabel zlim xticks yticks xticklabels yticklabels suptitle view
    send_irfs_to_workspace set_dynare_threads""")
