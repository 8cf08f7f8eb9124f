"""The exact gradient against differences of the likelihood, and the sampler that uses it."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from estimate.estimation_cases import noisy_mean, table
from macroblocks.assembled_models import hank, rbc
from macroblocks.framework import (
    Block,
    Model,
    ModelError,
    Observable,
    Prior,
    read_mod,
    read_posterior,
)
from macroblocks.framework.estimate.posterior.curvature import covariance_root
from macroblocks.framework.estimate.posterior.mode import find_peak
from macroblocks.framework.estimate.posterior.surface import Surface
from toys import refusal

pytestmark = pytest.mark.filterwarnings("ignore::macroblocks.framework.ModelWarning")
TEXT = """
    x = x(+1) - (i - p(+1) - mu)/sigma + d
    p = beta*p(+1) + 0.2*p(-1) + kappa*x + 0.3*u(-2) + u
    i = rho*i(-1) + (1 - rho)*(mu + 1.8*p)
    d = rho_d*d(-1) + e
    y = mu*exp(x)
"""
VALUES = {"sigma": 1.5, "beta": 0.7, "kappa": 0.1, "rho": 0.6, "rho_d": 0.8, "mu": 0.5}
NAMES = [*VALUES, "sigma_e", "sigma_u"]


def economy():
    block = Block.from_text("toy", TEXT, "x p i d y", VALUES, {"e": 0.3, "u": 0.2}, linear=False)
    return Model([block])


def data_of(model, names, periods=30):
    drawn = model.solve().simulate(periods, seed=3) + model.steady_state()
    return table(**{name: drawn[name].to_numpy() for name in names})


def assert_exact(model, data, names, **options):
    found = model.estimate(data, priors=names, search=False, progress=False, **options)
    density, point = found._found.density, found.mode.to_numpy()
    assert density.has_gradient
    height, slopes = density.climbed(point)
    steps = np.diag(1e-5 * np.maximum(np.abs(point), 0.01))
    wanted = [(density(point + step) - density(point - step)) / (2 * step.sum()) for step in steps]
    assert height == pytest.approx(density(point), rel=1e-8)
    assert slopes.tolist() == pytest.approx(wanted, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"presample": 4},
        {"lik_init": 2},
        {"prefilter": True},
        {"observables": {"y": Observable("y", error=0.1), "p": "p"}},
        {"observables": {"y": "y", "sum": Observable("p", equals="p + 2*i(-1)")}},
    ],
    ids=str,
)
@pytest.mark.parametrize("gaps", [False, True])
def test_the_gradient_through_a_searched_steady_state(options, gaps):
    data = data_of(economy(), ["y", "p"])
    if gaps:
        data.iloc[::4, 0] = data.iloc[10:13] = np.nan
    assert_exact(economy(), data, NAMES, **options)


def test_the_gradient_through_a_target():
    model = economy().with_targets(mu="y = sigma/2")
    assert_exact(model, data_of(model, ["y", "p"]), ["sigma", "kappa"])


def test_the_gradient_through_logs_and_closed_forms():
    data = table(y=0.01 * np.sin(np.arange(20)))
    assert_exact(rbc(), data, ["alpha", "beta", "delta", "sigma"])


def test_the_gradient_beside_private_vectors():
    assert_exact(
        hank(attention=0.9), data_of(hank(), ["y", "pi"]), ["kappa", "phi_pi", "attention", "rho_g"]
    )


FILE = """
var y w; varexo e u; parameters rho m g; rho = 0.6; m = 2; g = 0.01;
model; y = m^(1 - rho)*y(-1)^rho*exp(e); w = y^2*exp(u); end;
initval; y = 2; w = 4; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
varobs y w;
observation_trends; y (g); end;
estimated_params;
rho, 0.6; m, 2; g, 0.01; stderr e, 0.1; corr e, u, 0.3;
stderr y, 0.05; stderr w, 0.07; corr y, w, -0.2;
end;
"""


@pytest.mark.parametrize("options", [{}, {"loglinear": True}, {"prefilter": True}], ids=str)
def test_the_gradient_through_trends_correlations_and_errors(tmp_path, options):
    (tmp_path / "toy.mod").write_text(FILE)
    data = table(y=2 + 0.2 * np.sin(np.arange(25)), w=4 + 0.7 * np.cos(np.arange(25) ** 2))
    assert_exact(read_mod(tmp_path / "toy.mod"), data, None, **options)


def test_an_observed_unit_root_is_left_to_differences():
    block = Block.from_text("toy", "y = y(-1) + e", "y", shocks={"e": 1}, linear=True)
    data = table(y=np.cumsum(np.sin(np.arange(30) ** 2)))
    found = Model([block]).estimate(data, priors="sigma_e")
    assert found.mode["sigma_e"] == pytest.approx(np.mean(np.diff(data.y) ** 2) ** 0.5, rel=1e-3)
    with pytest.raises(ModelError, match="gradient"):
        found.sample(10, method="nuts")


def test_nuts_draws_from_the_conjugate_posterior():
    model, data = noisy_mean()
    draws = model.estimate(data).sample(600, chains=2, burn_in=50, method="nuts").draws["mu"]
    precision = 1 / 0.5**2 + len(data)
    assert draws.mean() == pytest.approx((0.2 / 0.5**2 + data.y.sum()) / precision, abs=0.04)
    assert draws.std() == pytest.approx(precision**-0.5, rel=0.1)


def test_nuts_keeps_the_prior_of_a_bounded_parameter_that_the_data_do_not_see():
    model, data = noisy_mean()
    model = model.add(Block.from_text("other", "w = c*y", "w", {"c": 0.3}, linear=True))
    found = model.estimate(data, priors={"c": Prior("beta", 0.2, 0.12)})
    draws = found.sample(600, chains=2, burn_in=50, method="nuts").draws["c"]
    assert (draws.mean(), draws.std()) == pytest.approx((0.2, 0.12), abs=0.018)


def test_a_stored_run_of_nuts_continues_as_if_never_stopped(tmp_path):
    model, data = noisy_mean()
    found, path = model.estimate(data), tmp_path / "run.npz"
    settings = {"chains": 2, "burn_in": 10, "method": "nuts"}
    found.sample(5, path=path, **settings)
    found.sample(20, path=path, **settings)
    pd.testing.assert_frame_equal(read_posterior(path).draws, found.sample(20, **settings).draws)
    header = json.loads(zipfile.ZipFile(path).read("header.json"))
    assert (header["version"], header["method"]) == (2, "nuts")
    with pytest.raises(ModelError, match="method"):
        found.sample(30, path=path, chains=2, burn_in=10)
    refusal(lambda: found.sample(5, method="gibbs"), "invalid input", "nuts")


@pytest.mark.parametrize("start", [0, 10])
def test_a_drift_has_the_standard_error_of_a_mean(start):
    text, values = "x = x(-1) + g + 100*e; dx = x - x(-1)", {"g": start}
    model = Model([Block.from_text("toy", text, "x dx", values, {"e": 1}, linear=False)])
    data = table(dx=30 + 100 * np.random.default_rng(0).normal(size=80))
    found = model.estimate(data, priors={"g": Prior("normal", 42, 100)})
    assert found.std["g"] == pytest.approx(100 / 81**0.5, rel=1e-3)


def test_a_gradient_that_goes_wrong_later_is_dropped():
    def height(point):
        return -((point - 1) ** 2).sum() / 2

    def blind(point):
        return (1 - point) * [1, 1e-4]

    surface = Surface(height, np.full(2, -np.inf), np.full(2, np.inf), np.array([0.0, 1.0]), blind)
    peak = find_peak([surface])
    root = covariance_root(surface, peak.point, peak.basis, peak.precision)
    np.testing.assert_allclose(root @ root.T, np.eye(2), atol=1e-4)


def test_both_samplers_cross_a_region_where_a_parameter_has_no_effect():
    text = "x = 0.5*x(-1) + u; y = e + sqrt(max(v, 0))*x"
    model = Model([Block.from_text("toy", text, "x y", {"v": 0.3}, {"e": 1, "u": 1})])
    assert model.with_parameters(v=-1).solve().irf("e")["y"][0] == 1
    data = table(y=np.random.default_rng(3).normal(size=30))
    found = model.estimate(data, priors={"v": Prior("normal", 0.2, 0.3)})
    for method in ("random-walk", "nuts"):
        assert found.sample(60, chains=2, burn_in=20, method=method).draws["v"].min() < 0


def test_workers_change_no_draw_of_nuts():
    model, data = noisy_mean()
    found = model.estimate(data)
    one, two = (found.sample(8, chains=2, burn_in=5, method="nuts", workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.draws, two.draws, check_exact=True)
