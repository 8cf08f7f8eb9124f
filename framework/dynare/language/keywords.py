"""Dynare's commands and blocks, by what the reader does with them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = {"var": "variable", "varexo": "shock", "parameters": "parameter"}

# The model is the one in force at the first of these.
COMPUTING = _words("""
    stoch_simul estimation simul perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup extended_path osr identification
    dynare_sensitivity sensitivity calib_smoother method_of_moments forecast conditional_forecast
    shock_decomposition occbin_setup occbin_solver bvar_density bvar_forecast prior_function
    posterior_function""")

# These leave the first-order model as it is.
IGNORED_COMMANDS = _words("""
    check resid model_diagnostics model_info collect_latex_files write_latex_dynamic_model
    write_latex_static_model write_latex_original_model write_latex_steady_state_model
    write_latex_parameter_table write_latex_definitions write_latex_prior_table
    save_params_and_steady_state osr_params varexobs unit_root_vars dsample periods rplot
    histval_file set_time data dynatype dynasave compilation_setup print_bytecode_dynamic_model
    print_bytecode_static_model model_local_variable""")
IGNORED_BLOCKS = _words("""
    histval mshocks observation_trends deterministic_trends optim_weights osr_params_bounds epilogue
    conditional_forecast_paths moment_calibration irf_calibration shock_groups init2shocks
    matched_moments filter_initial_state svar_identification generate_irfs
    heteroskedastic_shocks matched_irfs matched_irfs_weights""")

ESTIMATION_BLOCKS = _words("""
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove""")
ON_THE_DATA = _words("observation_trends filter_initial_state heteroskedastic_shocks")
ESTIMATION = ESTIMATION_BLOCKS | ON_THE_DATA | {"varobs"}
USING_DATA = _words("estimation calib_smoother")

_POLICY = "write the policy as a rule, or add the planner's first-order conditions as equations."
_TREND = "divide the trends out of the equations."
_EDIT = "make the change in the declarations and the model block themselves."
_WRITE_OUT = "write its equations out in the model block."
_VALUES = "write the values into the file, as assignments and an `initval` block."
REFUSED = {
    **dict.fromkeys(("ramsey_model", "ramsey_policy", "ramsey_constraints"), _POLICY),
    **dict.fromkeys(("discretionary_policy", "planner_objective"), _POLICY),
    **dict.fromkeys(("trend_var", "log_trend_var"), _TREND),
    **dict.fromkeys(("change_type", "var_remove", "model_remove", "model_replace"), _EDIT),
    **dict.fromkeys(("model_options", "heterogeneity_dimension"), _EDIT),
    **dict.fromkeys(("var_model", "trend_component_model"), _WRITE_OUT),
    **dict.fromkeys(("var_expectation_model", "pac_model"), _WRITE_OUT),
    **dict.fromkeys(("load_params_and_steady_state", "initval_file"), _VALUES),
    "varexo_det": "declare it with `varexo`, and announce its path with `Shock` events.",
    "endval": "keep one steady state in `initval`, and reach it with `solution.transition`.",
    "homotopy_setup": "assign the final values, and give `initval` a start near them.",
    "external_function": "write the function out in the equations.",
}

BLOCKS = (
    _words("model initval shocks steady_state_model occbin_constraints verbatim")
    | IGNORED_BLOCKS
    | ESTIMATION_BLOCKS
)
COMMANDS = (
    _words("steady predetermined_variables varobs")
    | {*DECLARATIONS, *REFUSED}
    | COMPUTING
    | IGNORED_COMMANDS
)

# Calls of these cannot change a model.
HARMLESS_MATLAB = _words("""
    addpath rmpath path cd pwd mkdir close clc clf clear clearvars global format more warning
    disp display fprintf printf sprintf skipline dyntable diary echo tic toc pause rng randn rand
    figure plot subplot title xlabel ylabel legend hold grid axis xlim ylim print saveas set
    set_dynare_seed save fopen fclose break continue pkg beep assert error home who whos steady
    check resid stoch_simul model_diagnostics dynare_version
    box gca gcf line text bar area hist scatter surf mesh semilogy colormap sgtitle orient drawnow
    shg dprintf fflush fwrite delete verbosity""")
