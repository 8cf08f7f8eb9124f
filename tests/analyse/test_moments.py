"""Moments and variance shares, against the reference, closed forms and the spectrum."""

import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import an_schorfheide, mnb
from macroblocks.framework.cli import main
from numpy.testing import assert_allclose
from references import reference
from toys import new_keynesian, refusal, toy

ANALYSIS = reference("analysis")
WALK = "d = 0.5*d(-1) + e; p = p(-1) + d; g = p - p(-1)"


@pytest.fixture(scope="module")
def solution():
    return an_schorfheide().solve()


def assert_matches(found, expected):
    aligned = found.reindex_like(expected)
    assert ((aligned - expected).abs() <= 1e-8 * expected.abs().clip(lower=1)).all(axis=None)


def test_moments_match_the_reference(solution):
    expected, moments = ANALYSIS["moments"], solution.moments()
    assert_matches(moments.mean, pd.Series(expected["mean"]))
    assert_matches(moments.std, pd.Series(expected["std"]))
    assert_matches(moments.correlation, pd.DataFrame(expected["correlation"]))
    assert_matches(
        moments.autocorrelation(), pd.DataFrame(expected["autocorrelation"], range(1, 6))
    )
    cycle = solution.moments(smoothing=expected["hp_lambda"])
    assert_matches(cycle.std, pd.Series(expected["hp_std"]))


@pytest.mark.parametrize("horizon", [None, 1, 4, 8])
def test_variance_shares_match_the_reference(solution, horizon):
    expected = ANALYSIS["variance_decomposition"][str(horizon or "unconditional")]
    assert_matches(solution.variance_decomposition(horizon), pd.DataFrame(expected).T)


def cycle_covariance(first, second, smoothing, lag=0):
    """Cov(first_{t+lag}, second_t), from the two transfer functions on a fine grid."""
    frequencies = (np.arange(100_000) + 0.5) * np.pi / 100_000
    u, z = 16 * smoothing * np.sin(frequencies / 2) ** 4, np.exp(-1j * frequencies)
    return np.mean((u / (1 + u)) ** 2 * first(z) * second(z).conj() / z**lag).real


@pytest.mark.parametrize(
    ("rho", "smoothing"),
    [(0, 1600), (0.9, 6.25), (0.9, 129600), (0.99999, 1600), (1 - 1e-7, 1600), (1, 1600),
     (-0.999, 1600)],
)  # fmt: skip
def test_cycles_match_the_spectrum(rho, smoothing):
    model = toy("x = rho*x(-1) + e; p = p(-1) + x; y = x(-1) + 2*e", "x p y", {"rho": rho})
    moments = model.solve().moments(smoothing=smoothing)
    transfer = {
        "x": lambda z: 1 / (1 - rho * z),
        "p": lambda z: 1 / (1 - rho * z) / (1 - z),
        "y": lambda z: z / (1 - rho * z) + 2,
    }
    assert moments.nonstationary == ()
    assert (moments.mean == 0).all()
    std = {name: cycle_covariance(f, f, smoothing) ** 0.5 for name, f in transfer.items()}
    assert moments.std.to_dict() == pytest.approx(std, rel=1e-9)
    crossed = moments.cross_correlation("p", lags=3)["y"]
    for lag in (-3, 0, 2):
        expected = cycle_covariance(transfer["y"], transfer["p"], smoothing, lag)
        assert crossed[lag] == pytest.approx(expected / std["y"] / std["p"], abs=1e-9)


def test_a_seasonal_unit_root_survives_the_filter():
    solved = toy("s = -s(-1) + e; p = p(-1) + e + d; d = 0.5*d(-1) + e", "s p d").solve()
    moments = solved.moments(smoothing=1600)
    assert moments.nonstationary == ("s",)

    def level(z):
        return (1 + 1 / (1 - 0.5 * z)) / (1 - z)

    variance = cycle_covariance(level, level, 1600)
    assert moments.std["p"] ** 2 == pytest.approx(variance, rel=1e-10)
    expected = cycle_covariance(level, level, 1600, 2) / variance
    assert moments.autocorrelation(2).at[2, "p"] == pytest.approx(expected, rel=1e-10)


def test_a_unit_root_takes_only_its_own_variables_moments():
    solved = toy(WALK, "d p g").solve()
    moments = solved.moments()
    assert moments.nonstationary == ("p",)
    assert_allclose(moments.covariance.loc[["d", "g"], ["d", "g"]], 4 / 3)
    assert_allclose(moments.autocorrelation(2)["g"], [0.5, 0.25])
    for table in (moments.covariance, moments.correlation, moments.cross_correlation("d")):
        assert table["p"].isna().all()
    assert np.isnan([moments.mean["p"], moments.std["p"]]).all()
    assert "leaves `p` without moments" in repr(moments)
    assert solved.variance_decomposition()["e"].isna().to_dict() == {"d": 0, "g": 0, "p": 1}
    assert solved.variance_decomposition(4).at["p", "e"] == 1


def test_a_unit_root_that_no_innovation_moves_does_no_harm():
    solved = toy("d = 0.5*d(-1) + e; p = p(-1) + d - d(-1) + u", "d p", shocks="e u").solve()
    assert solved.moments().nonstationary == ("p",)
    moments = solved.moments(shocks=["e"])
    assert_allclose(moments.covariance, 4 / 3)
    assert_allclose(moments.autocorrelation(1), 0.5)


def test_cross_correlations_peak_at_the_delay():
    moments = toy("x = 0.5*x(-1) + e; y = x(-2)", "x y").solve().moments()
    expected = [0.5 ** abs(lag - 2) for lag in range(-4, 5)]
    assert_allclose(moments.cross_correlation("x")["y"], expected)


@pytest.mark.parametrize("smoothing", [None, 1600])
def test_what_nothing_moves_has_no_correlations(solution, smoothing):
    moments = solution.moments(shocks=["eps_g"], smoothing=smoothing)
    still = ["c", "pi", "R", "z", "INFL", "INT"]
    assert (moments.std[still] == 0).all()
    assert (moments.covariance[still] == 0).all(axis=None)
    assert moments.correlation[still].isna().all(axis=None)
    assert moments.autocorrelation()[still].isna().all(axis=None)
    assert moments.correlation.at["y", "g"] == pytest.approx(1)


def test_cancellation_is_not_a_variance_but_small_units_are():
    text = "x = 0.93*x(-1) + e; w = 0.93*w(-1) + 0.7*e; gap = 0.7*x - w; small = 1e-9*x"
    solved = toy(text, "x w gap small").solve()
    std = solved.moments().std
    assert std["gap"] == 0
    assert std["small"] == pytest.approx(1e-9 / (1 - 0.93**2) ** 0.5)
    assert np.isnan(solved.variance_decomposition().at["gap", "e"])


def test_correlated_innovations_share_alike_whatever_their_names():
    model = toy("x = e; y = e + u", "x y", shocks="e u").with_correlation("e", "u", 0.6)
    assert model.solve().moments().covariance.at["y", "y"] == pytest.approx(3.2)
    shares = model.solve().variance_decomposition()
    # The symmetric root of [[1, 0.6], [0.6, 1]] has sqrt(0.9) and sqrt(0.1).
    assert_allclose(shares, [[0.9, 0.1], [0.5, 0.5]])
    assert_allclose(model.rename(e="v").solve().variance_decomposition()[["v", "u"]], shares)


def test_models_without_states_or_innovations():
    assert toy("x = 2*e", "x").solve().moments().std["x"] == 2
    still = toy("x = 0.5*x(-1); p = p(-1) + x", "x p", shocks="").solve()
    assert (still.moments().std == 0).all()
    assert (still.moments(smoothing=1600).std == 0).all()
    assert still.variance_decomposition().shape == (2, 0)


def test_bad_requests_are_refused():
    solved = new_keynesian().solve()
    refusal(lambda: solved.moments(shocks=["ee"]), "unknown innovation", "ee")
    refusal(lambda: solved.moments().cross_correlation("X"), "unknown variable", "`x`")
    refusal(lambda: solved.moments().autocorrelation(0), "invalid input", "lags")
    refusal(lambda: solved.variance_decomposition(0), "invalid input", "horizon")
    for smoothing in (0, -1, True, "much", float("nan"), 1e13):
        refusal(lambda s=smoothing: solved.moments(smoothing=s), "invalid input", "smoothing")
    moving = mnb().solve()
    for action in (moving.moments, moving.variance_decomposition, moving.state_space):
        refusal(action, "state-dependent model", "frozen")


def test_moments_travel_and_cannot_be_changed_through_their_tables():
    moments = new_keynesian().solve().moments(smoothing=1600, shocks=["u"])
    std, before = moments.std, moments.std.copy()
    std[:] = 0
    pd.testing.assert_series_equal(moments.std, before)
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(moments)).std, before)


def test_plots_show_the_numbers(solution):
    moments = solution.moments()
    bars = moments.plot(variables=["pi"], against="y", lags=2).axes[0].patches
    assert_allclose([bar.get_height() for bar in bars], moments.cross_correlation("y", 2)["pi"])
    bars = solution.plot_variance_decomposition(4, variables=["y"]).axes[0].patches
    assert_allclose([bar.get_width() for bar in bars], solution.variance_decomposition(4).loc["y"])


def run(*arguments):
    return CliRunner().invoke(main, ["moments", *map(str, arguments)])


def test_the_command(tmp_path):
    path = tmp_path / "moments.csv"
    assert run("an_schorfheide", "--smoothing", "1600", "--csv", path).exit_code == 0
    assert_matches(pd.read_csv(path, index_col=0)["std"], pd.Series(ANALYSIS["moments"]["hp_std"]))
    assert run("an_schorfheide", "--horizon", 4, "--csv", path).exit_code == 0
    expected = pd.DataFrame(ANALYSIS["variance_decomposition"]["4"]).T
    assert_matches(pd.read_csv(path, index_col=0), expected)
    assert "frozen" in run("mnb").stderr
    assert "Unknown variable" in run("an_schorfheide", "--against", "Y").stderr
    assert run("an_schorfheide", "--shares", "--smoothing", "1600").exit_code == 2
