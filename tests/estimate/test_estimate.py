"""Modes, standard errors and marginal densities against closed forms."""

import math
import warnings

import numpy as np
import pytest
from estimate.estimation_cases import PERIODS, autoregression, linear, noisy_mean, table
from macroblocks.assembled_models import mnb
from macroblocks.framework import ModelWarning, Observable, Prior
from macroblocks.framework.estimate.posterior import mode
from scipy import optimize, stats
from toys import new_keynesian, refusal

pytestmark = pytest.mark.filterwarnings("error")
NOISE = autoregression(0)[:12]
SIZE = math.sqrt((NOISE.y**2).mean())


def test_a_conjugate_posterior_and_its_marginal_density_are_exact():
    model, data = noisy_mean()
    found, precision = model.estimate(data), len(data) + 1 / 0.5**2
    assert found.mode["mu"] == pytest.approx((data.y.sum() + 0.2 / 0.5**2) / precision, abs=5e-4)
    assert found.std["mu"] == pytest.approx(precision**-0.5, rel=1e-6)
    marginal = stats.multivariate_normal(np.full(6, 0.2), np.eye(6) + 0.5**2).logpdf(data.y)
    assert found.log_marginal_density == pytest.approx(marginal, abs=1e-5)
    assert found.loglik == pytest.approx(stats.norm(found.mode["mu"]).logpdf(data.y).sum())
    assert found.model.parameters["mu"] == found.mode["mu"]
    assert (found.converged, found.at_bound, found.unidentified) == (True, (), ())


@pytest.mark.parametrize("start", [{}, {"rho": -0.999, "sigma_e": 1e-4}, {"sigma_e": 0}])
def test_maximum_likelihood_of_an_autoregression(start):
    data = autoregression(0.7)
    y = data.y.to_numpy()

    def squares(rho):
        return (1 - rho**2) * y[0] ** 2 + ((y[1:] - rho * y[:-1]) ** 2).sum()

    rho = optimize.minimize_scalar(
        lambda rho: PERIODS * math.log(squares(rho)) - math.log(1 - rho**2), bounds=(0, 0.99)
    ).x
    sigma = math.sqrt(squares(rho) / PERIODS)
    own = (1 + rho**2) / (1 - rho**2) ** 2 + (y[1:-1] ** 2).sum() / sigma**2
    cross = 2 * rho / (1 - rho**2) / sigma
    covariance = np.linalg.inv([[own, cross], [cross, 2 * PERIODS / sigma**2]])

    model = linear("y = rho*y(-1) + e", rho=0.0).with_parameters(**start)
    found = model.estimate(data, priors=["rho", "sigma_e"])
    assert found.mode.tolist() == pytest.approx([rho, sigma], abs=3e-4)
    assert found.covariance.to_numpy() == pytest.approx(covariance, rel=5e-3)
    assert found.loglik == found.log_posterior
    assert math.isnan(found.log_marginal_density)


def test_the_sample_and_the_observables_are_those_asked_for():
    data = table(level=np.cumsum(autoregression(0).y.to_numpy()))
    found = linear("y = e").estimate(
        data,
        priors="sigma_e",
        observables={"y": Observable("level", "diff", error=0.3)},
        start="2001Q1",
        end="2003Q4",
    )
    variance = (data.level.diff()["2001Q1":"2003Q4"] ** 2).mean()
    assert found.mode["sigma_e"] == pytest.approx(math.sqrt(variance - 0.3**2), rel=1e-3)


def test_a_mode_on_a_bound_is_announced():
    priors = {"rho": Prior("uniform", lower=-0.5, upper=0), "sigma_e": Prior("uniform", 2, 1)}
    data = autoregression(0.7)
    with pytest.warns(ModelWarning, match="on a bound: `rho` = 0"):
        found = linear("y = rho*y(-1) + e", rho=0.5).estimate(data, priors=priors)
    size = math.sqrt((data.y**2).mean())
    assert (found.at_bound, found.converged) == (("rho",), True)
    assert found.mode.tolist() == pytest.approx([0, size], abs=3e-4)
    assert found.std.tolist() == pytest.approx([math.nan, size / 80**0.5], rel=2e-3, nan_ok=True)
    assert math.isnan(found.log_marginal_density)


def test_the_edge_of_determinacy_is_announced():
    # y = e/phi if phi > 1, and these data ask for phi = 1/2.
    with pytest.warns(ModelWarning, match="step in `phi` leaves the region"):
        found = linear("phi*y = y(+1) + e", phi=3.0).estimate(2 * NOISE / SIZE, priors=["phi"])
    assert found.at_bound == ("phi",)
    assert found.mode["phi"] == pytest.approx(1, abs=1e-4)
    found.model.solve()


def test_a_mode_beside_the_edge_of_determinacy_has_its_standard_error():
    found = linear("phi*y = y(+1) + e", phi=1.00001).estimate(NOISE / SIZE / 1.003, priors=["phi"])
    assert found.mode["phi"] == pytest.approx(1.003, abs=3e-4)
    assert found.std["phi"] == pytest.approx(1.003 / 24**0.5, rel=1e-3)


def test_the_search_keeps_to_its_side_of_a_unit_root():
    # The diffuse likelihood leaves out the first value's density, and so is higher here.
    data, model = autoregression(1)[:12] + 30, linear("y = rho*y(-1) + e", rho=0.5)
    found = model.estimate(data, priors={"rho": Prior("flat", upper=1)})
    assert 0.99 < found.mode["rho"] < 1 - 1e-5
    assert model.with_parameters(rho=1).solve().filter(data).loglik > found.loglik + 1
    assert found._found.density(np.array([1 - 1e-7])) == -math.inf

    walk = model.with_parameters(rho=1).estimate(data, priors=["sigma_e"])
    assert walk.mode["sigma_e"] == pytest.approx((data.y.diff() ** 2).mean() ** 0.5, rel=1e-3)
    with pytest.warns(ModelWarning) as notices:
        stuck = model.with_parameters(rho=1).estimate(autoregression(0.5)[:6], priors=["rho"])
    assert stuck.mode["rho"] == pytest.approx(1, abs=2e-6)
    assert "started with a unit root in `y`" in str(notices[-1].message)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(mode, "_climb", lambda surface: None)
    monkeypatch.setattr(mode, "_line_search", lambda *arguments: None)
    monkeypatch.setattr(mode, "MOST_ROUNDS", 0)
    with pytest.warns(ModelWarning, match="did not converge"):
        found = linear("y = e").estimate(NOISE / 50, priors={"sigma_e": Prior("gamma", 1, 0.5)})
    assert not found.converged
    assert math.isnan(found.log_marginal_density)


def identified(priors):
    model = linear("y = a*b*e; w = c*y + a*e", "y, w", a=1.0, b=2.0, c=0.5)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        found = model.estimate(NOISE, priors=priors)
    return found, " ".join(str(notice.message) for notice in notices)


def test_unidentified_parameters_are_named_under_maximum_likelihood():
    found, told = identified(["a", "b", "c"])
    assert found.unidentified == (("a", "b"), ("c",))
    assert "`a` and `b` apart" in told and "identify `c`" in told and "arbitrary" in told
    assert found.converged and found.std.isna().all()
    assert abs(found.mode["a"] * found.mode["b"]) == pytest.approx(SIZE, rel=1e-3)
    assert found.mode["c"] == 0.5
    refusal(lambda: found.sample(10), "improper posterior", "`a`, `b` and `c`")


def test_priors_do_not_hide_what_is_unidentified():
    prior = Prior("gamma", 1, 0.25)
    found, told = identified(dict.fromkeys("abc", prior))
    assert found.unidentified == (("a", "b"), ("c",))
    assert "prior alone" in told
    assert found.mode["c"] == pytest.approx(15 / 16, abs=1e-3)
    assert found.std["c"] == pytest.approx(15**0.5 / 16, rel=2e-3)
    assert math.isfinite(found.log_marginal_density)


def test_an_unidentified_parameter_leaves_the_others_their_standard_errors():
    found, _ = identified(["c", "sigma_e"])
    assert found.unidentified == (("c",),)
    assert found.std["sigma_e"] == pytest.approx(SIZE / 2 / 24**0.5, rel=2e-3)


def test_a_standard_deviation_of_zero_is_on_its_bound_and_identified():
    with pytest.warns(ModelWarning, match="on a bound"):
        found = linear("y = e").estimate(
            NOISE, priors="sigma_e", observables={"y": Observable("y", error=2 * SIZE)}
        )
    assert (found.at_bound, found.unidentified) == (("sigma_e",), ())


def test_a_tight_prior_is_not_taken_for_a_lack_of_information():
    assert identified({"a": Prior("normal", 1, 1e-7)})[0].unidentified == ()


def test_a_start_without_a_solution_gets_the_diagnosis():
    data = table(p=NOISE.y.to_numpy())
    with pytest.raises(Exception) as direct:
        new_keynesian(phi=0.5).solve()
    error = refusal(lambda: new_keynesian(phi=0.5).estimate(data, priors="phi"), "indeterminacy")
    assert str(error) == str(direct.value)
    priors = {"phi": Prior("gamma", 1.5, 0.25, start=0.5)}
    refusal(lambda: new_keynesian().estimate(data, priors=priors), "indeterminacy", "priors ask")


def test_what_cannot_be_estimated_is_refused():
    model = linear("y = e; w = 2*y", "y, w")
    refusal(lambda: model.estimate(NOISE), "missing priors")
    negative = {"sigma_e": Prior("uniform", lower=-2, upper=-1)}
    refusal(lambda: model.estimate(NOISE, priors=negative), "invalid prior", "`sigma_e`")
    both = NOISE.assign(w=NOISE.y + 1)
    refusal(lambda: model.estimate(both, priors="sigma_e"), "stochastic singularity", "`w`")
    data = table(i=NOISE.y.to_numpy() / 1000)
    refusal(lambda: mnb().estimate(data, priors="sigma_i"), "state-dependent model", "frozen()")
