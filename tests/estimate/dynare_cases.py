"""Small files for each option of `estimation`, and for combinations of them.

Run as a script, it asks Dynare under Octave and writes `reference/dynare_estimation.json`.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat

REFERENCE = Path(__file__).parents[1] / "reference"

LINEAR = """
var y c z w; varexo e u; parameters rho phi mu g;
rho = 0.7; phi = 0.4; mu = {mu}; g = 0.02;
model(linear);
z = rho*z(-1) - 0.2*z(-2) + e + 0.3*e(-1);
w = 0.5*w(+1) + z;
y = mu + w + 0.3*u;
c = 2*mu*(1 - phi) + phi*c(-1) + 0.5*w + u;
end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
"""
LEVELS = """
var y c z w; varexo e u; parameters rho phi mu g;
rho = 0.7; phi = 0.4; mu = 1.5; g = 0.02;
model;
log(z) = rho*log(z(-1)) + e;
w = 3*z^0.5*(w(-2)/3)^0.2;
y = mu*z*(w(+1)/3)^0.3;
c = (2*mu)^(1 - phi)*c(-1)^phi*z*exp(u);
end;
steady_state_model; z = 1; w = 3; y = mu; c = 2*mu; end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
"""
WALK = """
var y c z w; varexo e u; parameters rho phi mu g;
rho = 0.7; phi = 0.4; mu = 0; g = 0.02;
model(linear);
y = y(-1) + z;
z = rho*z(-1) + e;
w = phi*w(-1) + u;
c = y + w;
end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
"""
MEAN, ZERO = LINEAR.format(mu=1.5), LINEAR.format(mu=0)
PRIORS = "rho, 0.6, beta_pdf, 0.5, 0.2; phi, normal_pdf, 0.3, 0.1;"
ERRORS = "shocks; var y; stderr 0.1; var c = 0.04; {} end;"
TRENDS = "observation_trends; y (g); c (exp(phi)*g/2); end;"
SLOPE = "g, 0.03, normal_pdf, 0.02, 0.01;"


def case(model, options="", blocks="", priors="", data="complete"):
    return (
        f"{model}varobs y c;\n{blocks}\nestimated_params; {PRIORS} {priors} end;\n"
        f"estimation(datafile={data}, mode_compute=0, mh_replic=0, nograph, plot_priors=0, "
        f"smoother{', ' * bool(options)}{options}) y c z w;\n"
    )


CASES = {
    "plain": case(MEAN),
    "first_obs": case(MEAN, "first_obs=5"),
    "nobs": case(MEAN, "nobs=12"),
    "presample": case(MEAN, "presample=3"),
    "prefilter": case(ZERO, "prefilter=1, first_obs=3, nobs=25"),
    "vague": case(MEAN, "lik_init=2"),
    "vague_presample": case(MEAN, "lik_init=2, presample=4, first_obs=2"),
    "gaps": case(MEAN, "presample=2, first_obs=2", data="gaps"),
    "gaps_vague": case(MEAN, "lik_init=2", ERRORS.format(""), data="gaps"),
    "diffuse_stationary": case(MEAN, "lik_init=3"),
    "diffuse": case(WALK, "diffuse_filter"),
    "diffuse_presample": case(WALK, "diffuse_filter, presample=3", TRENDS, SLOPE),
    "walk_vague": case(WALK, "lik_init=2", TRENDS),
    "diffuse_static": case(
        WALK.replace("y = y(-1) + z;", "y = 2*w + z;")
        .replace("w = phi*w(-1) + u;", "w = (1 + phi)*w(-1) - phi*w(-2) + u;")
        .replace("c = y + w;", "c = w - w(-1) + 0.5*z;"),
        "diffuse_filter, first_obs=2",
    ),
    "diffuse_errors_gaps": case(WALK, "diffuse_filter", ERRORS.format(""), data="gaps"),
    "errors": case(MEAN, "", ERRORS.format("")),
    "errors_correlated": case(MEAN, "", ERRORS.format("corr y, c = 0.5;")),
    "errors_estimated": case(
        MEAN,
        priors="stderr y, inv_gamma_pdf, 0.2, 0.1; stderr c, 0.15, gamma_pdf, 0.1, 0.05; "
        "corr y, c, -0.3, normal_pdf, 0, 0.3;",
    ),
    "errors_covariance": case(
        MEAN, "", ERRORS.format("var y, c = 0.01;"), "stderr y, inv_gamma_pdf, 0.25, 0.1;"
    ),
    "shock_covariance": case(
        MEAN, "", "shocks; var e, u = 0.03; end;", "stderr e, inv_gamma_pdf, 0.5, 0.1;"
    ),
    "trends": case(MEAN, "", TRENDS, SLOPE),
    "trends_first_obs": case(MEAN, "first_obs=7, nobs=20", TRENDS, SLOPE),
    "trends_prefilter": case(ZERO, "first_obs=7, prefilter=1", TRENDS, SLOPE),
    "trends_prefilter_gaps": case(ZERO, "prefilter=1", TRENDS, SLOPE, data="gaps"),
    "loglinear": case(LEVELS, "loglinear", priors="mu, 1.7, gamma_pdf, 1.5, 0.2;"),
    "logdata": case(LEVELS, "loglinear, logdata"),
    "levels": case(LEVELS),
    "everything": case(
        LEVELS,
        "loglinear, lik_init=2, first_obs=2, nobs=26, presample=2",
        ERRORS.format("corr y, c = -0.4;") + TRENDS,
        SLOPE + "stderr y, inv_gamma2_pdf, 0.2, 0.1;",
        data="gaps",
    ),
    "inv_gamma2": case(MEAN, priors="stderr e, 0.4, inv_gamma2_pdf, 0.5, 0.3;"),
    "inv_gamma2_wide": case(MEAN, priors="stderr e, 0.4, inv_gamma2_pdf, 0.5, inf;"),
    "weibull": case(MEAN, priors="mu, 1.2, weibull_pdf, 1.5, 0.4;"),
    "third_and_fourth": case(
        MEAN,
        priors="mu, 1.2, gamma_pdf, 1.5, 0.4, 0.5; g, 0.1, beta_pdf, 0, 0.3, -1, 2; "
        "stderr e, uniform_pdf, , , 0.1, 0.7;",
    ),
    "shifted_inverse_gammas": case(
        MEAN,
        priors="mu, 1.2, inv_gamma_pdf, 1.5, 0.4, 0.5; stderr e, inv_gamma2_pdf, 0.5, 0.2, 0.1;",
    ),
    "shifted_weibull": case(MEAN, priors="mu, 1.2, weibull_pdf, 1.5, 0.4, 0.5;"),
    "only_in_priors": case(
        MEAN.replace("rho = 0.7;", "").replace("var e; stderr 0.3;", ""),
        priors="stderr e, inv_gamma_pdf, 0.4, 0.1;",
    ),
    "use_calibration": case(MEAN).replace(
        "estimation(", "estimated_params_init(use_calibration); rho, 0.5; end;\nestimation("
    ),
}

# After `estimation`, in Octave. Paths are by variable, or by shock, and then by period.
RECORD = """
verbatim;
options_.forecast = 3; options_ = select_qz_criterium_value(options_);
ahead = dyn_forecast(M_.endo_names(1:4), M_, options_, oo_, 'smoother', dataset_info);
start = get_all_parameters(estim_params_, M_); box = prior_bounds(bayestopt_, 0);
depth = dsge_likelihood(start, dataset_, dataset_info, options_, M_, ...
    estim_params_, bayestopt_, box, oo_);
answer = struct('log_posterior', -depth);
answer.smoothed = oo_.SmoothedVariables; answer.shocks = oo_.SmoothedShocks;
answer.filtered = oo_.UpdatedVariables; answer.forecast = ahead.Mean;
file = fopen('answer.json', 'w'); fputs(file, jsonencode(answer)); fclose(file);
end;
"""
KEPT_PERIODS = [0, 1, 9, -1]


def write(folder, text):
    """The file, and beside it `complete.mat` and `gaps.mat`."""
    data = pd.read_csv(REFERENCE / "dynare_estimation.csv")
    savemat(folder / "complete.mat", {name: data[[name]].to_numpy() for name in data})
    data.loc[[0, 7, 8], "y"] = data.loc[[3, 8], "c"] = np.nan
    savemat(folder / "gaps.mat", {name: data[[name]].to_numpy() for name in data})
    (folder / "small.mod").write_text(text)
    return folder / "small.mod"


def ask_dynare(text):
    with tempfile.TemporaryDirectory() as name:
        folder = write(Path(name), text + RECORD).parent
        command = ["octave", "--no-gui", "--eval", "dynare small nolog"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, input="")
        if not (folder / "answer.json").exists():
            raise RuntimeError(done.stdout[-1000:] + done.stderr[-1000:])
        answer = json.loads((folder / "answer.json").read_text())
    for table in ("smoothed", "filtered", "shocks", "forecast"):
        kept = slice(None) if table == "forecast" else KEPT_PERIODS
        answer[table] = {
            name: np.round(np.ravel(path)[kept], 9).tolist()
            for name, path in answer[table].items()
            if len(name) == 1
        }
    return answer


if __name__ == "__main__":
    lines = [f'"{name}": {json.dumps(ask_dynare(text))}' for name, text in CASES.items()]
    (REFERENCE / "dynare_estimation.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
