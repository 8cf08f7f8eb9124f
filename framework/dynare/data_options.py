"""What the options of `estimation` and `calib_smoother` say about the data and the sample."""

from collections.abc import Mapping
from pathlib import Path

from ..declare.data_options import DataFile, DataOptions
from ..support import ModelError, shortened
from .language.commands import Command
from .language.source import Notices

NOT_APPLIED = "not applied to data, so a likelihood may differ from Dynare's"
_COUNTS = ("first_obs", "nobs", "presample", "lik_init")
_SWITCHES = ("prefilter", "loglinear", "logdata", "diffuse_filter")
APPLIED = frozenset(
    (*_COUNTS, *_SWITCHES, "datafile", "xls_sheet", "xls_range", "mode_file", "mode_compute")
)
# These choose an algorithm, the draws or what is reported. They leave the posterior as it is.
SAME_POSTERIOR = frozenset(
    """
    analytic_derivation analytic_derivation_mode ar bayesian_irf conf_sig
    conditional_variance_decomposition consider_all_endogenous consider_all_endogenous_and_auxiliary
    consider_only_observed contemporaneous_correlation cova_compute diffuse_kalman_tol dirname dr
    dr_cycle_reduction_tol dr_logarithmic_reduction_maxiter dr_logarithmic_reduction_tol
    fast_kalman_filter filter_covariance filter_decomposition filter_step_ahead filtered_vars
    forecast geweke_interval graph graph_format huge_number irf irf_plot_threshold irf_shocks
    kalman_algo kalman_tol keep_kalman_algo_if_singularity_is_detected load_mh_file
    load_results_after_load_mh lyapunov lyapunov_doubling_tol lyapunov_fixed_point_tol
    lyapunov_square_root_solver_tol mcmc_jumping_covariance mh_conf_sig mh_drop mh_init_scale
    mh_init_scale_factor mh_initialize_from_previous_mcmc mh_initialize_from_previous_mcmc_directory
    mh_initialize_from_previous_mcmc_prior mh_initialize_from_previous_mcmc_record mh_jscale
    mh_nblocks mh_posterior_mode_estimation mh_recover mh_replic mh_tune_guess mh_tune_jscale
    mode_check mode_check_neighbourhood_size mode_check_number_of_points mode_check_symmetric_plots
    moments_varendo no_posterior_kernel_density nodecomposition nodiagnostic nodisplay nograph
    noprint optim plot_priors posterior_graph posterior_max_subsample_draws posterior_nograph
    posterior_sampler_options posterior_sampling_method print qz_zero_threshold
    raftery_lewis_diagnostics raftery_lewis_qrs relative_irf rescale_prediction_error_covariance
    selected_variables_only silent_optimizer smoothed_state_uncertainty smoother smoother_redux
    solve_algo sub_draws sylvester sylvester_fixed_point_tol taper_steps tex updated_covariance
    use_penalized_objective_for_hessian use_tarb use_univariate_filters_if_singularity_is_detected
    """.split()  # noqa: SIM905
)
_AS_OURS: Mapping[str, str] = {"order": "1", "prior_trunc": "0", "parameter_set": "calibration"}


def data_options(command: Command, notices: Notices) -> DataOptions:
    """Each option is applied, leaves the posterior as it is, or is named in `notices`."""
    options = DataOptions()
    for name, text in command.options.items():
        written = f"{name}={shortened(text, 30)}".rstrip("=")
        try:
            if name in _SWITCHES:
                options = options.overridden({name: command.is_on(name)})
            elif name in _COUNTS:
                counts = command.counts(name) or [-1]
                options = options.overridden({name: counts[-1]})
                if len(counts) > 1:
                    notices.add("only the last of several samples is used", written, command.place)
            elif name not in APPLIED | SAME_POSTERIOR and _AS_OURS.get(name) != text:
                notices.add(NOT_APPLIED, written, command.place)
        except ModelError:
            notices.add(NOT_APPLIED, written, command.place)
    for stated in options.stated:
        notices.add("defaults of `estimate` and `filter`", stated, command.place)
    return options


def datafile(command: Command, folder: Path) -> DataFile | None:
    if not (path := file_named(command, "datafile", folder)):
        return None
    sheet = command.text("xls_sheet") or "1"
    is_position = sheet.isascii() and sheet.isdigit() and len(sheet) < 10
    is_position &= command.options.get("xls_sheet", sheet) == sheet  # and not in quotes
    return DataFile(path, int(sheet) if is_position else sheet, command.text("xls_range"))


def file_named(command: Command, option: str, folder: Path) -> Path | None:
    """Beside the model, wherever the user works later."""
    name = command.text(option)
    return folder.absolute() / name.replace("\\", "/") if name else None
