"""An and Schorfheide's model, estimated as Dynare 5.3 estimates it."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import an_schorfheide
from macroblocks.framework import ModelWarning, Prior
from references import FOLDER, reference

EXPECTED = reference("analysis")["estimation"]
DATA, TOLERANCES = FOLDER / EXPECTED["data"], EXPECTED["tolerances"]
PRIORS = {n: Prior(p["distribution"], p["mean"], p["std"]) for n, p in EXPECTED["priors"].items()}


@pytest.fixture(scope="module")
def found():
    with pytest.warns(ModelWarning, match="cannot tell"):
        return an_schorfheide().estimate(DATA, priors=PRIORS)


def test_the_mode_and_its_curvature(found):
    mode, std = pd.Series(EXPECTED["mode"]), pd.Series(EXPECTED["mode_std"])
    assert (abs(found.mode - mode) <= TOLERANCES["mode_in_mode_stds"] * std).all()
    assert (abs(found.std / std - 1) <= TOLERANCES["mode_std_relative"]).all()
    assert found.log_posterior == pytest.approx(
        EXPECTED["log_posterior_at_mode"], abs=TOLERANCES["log_posterior_absolute"]
    )
    assert found.log_marginal_density == pytest.approx(
        EXPECTED["laplace_log_marginal_density"], abs=TOLERANCES["laplace_absolute"]
    )
    assert (found.converged, found.at_bound) == (True, ())


def test_the_policy_rule_is_found_to_be_unidentified_and_is(found):
    assert found.unidentified == (("sigma_R", "psi1", "psi2", "rho_R"),)
    # c, pi and R have two sources, z and what the rule inherits, so c = a*pi + b*R throughout.
    # Adding a multiple of that to the rule gives another rule with the same solution.
    solution, old = found.model.solve(), found.mode
    paths = pd.concat([solution.irf(shock, periods=3) for shock in ("eps_R", "eps_z")])
    a, b = np.linalg.lstsq(paths[["pi", "R"]], paths["c"], rcond=None)[0]
    multiple, weight = 0.05, 1 - old["rho_R"]
    scale = 1 + multiple * b
    other = found.model.with_parameters(
        rho_R=old["rho_R"] / scale,
        sigma_R=old["sigma_R"] / scale,
        psi1=(weight * old["psi1"] - multiple * a) / (scale - old["rho_R"]),
        psi2=(weight * old["psi2"] + multiple) / (scale - old["rho_R"]),
    )
    assert other.parameters["psi2"] > old["psi2"] + 0.1
    assert other.solve().filter(DATA).loglik == pytest.approx(found.loglik, abs=1e-6)


def test_a_parameter_that_only_moves_levels_is_named():
    priors = {"nu": Prior("beta", 0.1, 0.05), "kappa": PRIORS["kappa"]}
    with pytest.warns(ModelWarning, match="cannot identify `nu`"):
        assert an_schorfheide().estimate(DATA, priors=priors).unidentified == (("nu",),)


def test_a_short_chain_agrees_within_both_chains_errors(found):
    chain, draws = EXPECTED["mh"], 1500
    given = pd.DataFrame({key: chain[key] for key in ("mean", "std", "mc_error")})
    posterior = found.sample(draws, chains=1, burn_in=200, scale=chain["proposal_scale"])
    # This is the same sampler, so its error is Dynare's times the root of the ratio of lengths.
    # The proposal makes all parameters mix alike, so their rough batch-means errors are pooled.
    share = np.sqrt(((given["mc_error"] / given["std"]) ** 2).mean())
    ours = share * given["std"] * np.sqrt((chain["draws"] - chain["burn_in"]) / draws)
    error, summary = np.hypot(ours, given["mc_error"]), posterior.summary()
    assert (abs(summary["mean"] - given["mean"]) < 4 * error).all()
    # A standard deviation's error is that of the mean over the root of 2.
    assert (abs(summary["std"] - given["std"]) < 4 * error / np.sqrt(2)).all()
    assert posterior.acceptance[0] == pytest.approx(chain["acceptance_rate"], abs=0.05)


def test_proposals_have_the_inverse_hessian_for_their_covariance(found):
    cholesky = np.linalg.cholesky(found.covariance)
    assert found._found.fit.root == pytest.approx(cholesky, abs=1e-12)
