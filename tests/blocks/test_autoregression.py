"""`VAR` and `ForeignVAR`: given matrices, and fits against statsmodels."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import mnb
from macroblocks.blocks import AR1, VAR, ForeignVAR
from macroblocks.framework import Model, ModelError
from statsmodels.tsa.api import VAR as Reference
from toys import refusal

LAGS = np.array([[[0.5, 0.2], [-0.1, 0.4]], [[0.1, 0.0], [0.2, -0.2]]])


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-8, atol=1e-11)


@pytest.fixture(scope="module")
def data():
    block = VAR(
        ["a", "b"],
        lags=LAGS,
        regressors={"z": [1, -0.5]},
        correlations={("eps_a", "eps_b"): 0.6},
    )
    path = Model([block, AR1()]).solve().simulate(80) + 3
    return path.set_axis(pd.period_range("2000Q1", periods=80, freq="Q"))


def test_given_matrices_give_their_responses():
    block = VAR(["a", "b"], lags=LAGS, loadings={"e": [1, 2]}, stds={"e": 0.5})
    expected = [np.zeros(2), np.array([0.5, 1.0])]
    for _ in range(5):
        expected.append(LAGS[0] @ expected[-1] + LAGS[1] @ expected[-2])
    close(Model([block]).solve().irf("e", periods=6), expected[1:])


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("regressors", [[], ["z"]])
def test_a_fit_matches_statsmodels(data, order, regressors):
    block = VAR.fit(data, variables=["b", "a"], order=order, regressors=regressors)
    outside = data[regressors].to_numpy() if regressors else None
    expected = Reference(data[["b", "a"]].to_numpy(), outside).fit(order)
    solution = Model([block, AR1()]).solve()

    close(block.lags, expected.coefs)
    close(solution.irf("eps_b", size=1, periods=7)[["b", "a"]], expected.ma_rep(6)[:, :, 0])
    impact = solution.irf("eps_z", size=1, periods=1).loc[0, ["b", "a"]]
    close(impact, expected.coefs_exog[:, 1] if regressors else 0)
    columns = [solution.model.shocks.index(shock) for shock in ("eps_b", "eps_a")]
    close(solution._solved.covariance[np.ix_(columns, columns)], expected.sigma_u)


def test_a_fit_uses_no_row_that_a_gap_touches(data):
    gappy = data.copy()
    gappy.iloc[30, 0] = np.nan
    a = data["a"].to_numpy()
    slope, _ = np.polyfit(np.delete(a[:-1], [29, 30]), np.delete(a[1:], [29, 30]), 1)
    close(VAR.fit(gappy, variables=["a"]).lags, slope)


def test_a_fit_takes_every_column_by_default(data):
    assert VAR.fit(data, regressors=["z"]) == VAR.fit(data, variables="a b", regressors=["z"])


def test_bad_input(data):
    def fit(table=data, **options):
        return lambda: VAR.fit(table, **{"variables": ["a", "b"], **options})

    refusal(fit(variables=["A"]), "missing column", "`a`")
    refusal(fit(data[:4]), "data do not fit", "3 complete rows")
    refusal(fit(data.assign(b=2 * data["a"])), "data do not fit")
    refusal(fit(data.assign(b=1.0)), "data do not fit")
    refusal(fit(data.assign(b=np.arange(80.0))), "data do not fit", "`b`")
    refusal(fit(order=0), "invalid input", "order")
    refusal(fit(regressors=["a"]), "invalid input", "`a`")
    refusal(fit(variables=[]), "invalid input")
    refusal(lambda: Model([VAR(["a"], lags=LAGS)]), "invalid input", "1 by 1")
    refusal(lambda: VAR(["a"], lags=[[np.nan]]), "invalid input", "lags")
    refusal(lambda: Model([VAR(["a"], stds={"e": 1})]), "unknown innovation", "eps_a")
    refusal(lambda: Model([ForeignVAR(stds={"eps_y_star": 1})]), "invalid input", "lags")


@pytest.mark.parametrize(("order", "regressors"), [(1, ["oil"]), (2, [])])
def test_a_fitted_foreign_economy_drives_the_mnb_model(order, regressors):
    model, names = mnb().frozen(), list(ForeignVAR().variables)
    data = model.solve().simulate(120)[[*names, "oil"]]
    data += np.random.default_rng(0).normal(scale=2e-4, size=data.shape)
    block = ForeignVAR.fit(data, order=order, regressors=regressors)
    response = model.swap("foreign", block).solve().irf("eps_y_star", size=0.01, periods=8)

    outside = data[regressors].to_numpy() if regressors else None
    expected = Reference(data[names].to_numpy(), outside).fit(order).ma_rep(7)
    close(response[names], 0.01 * expected[:, :, names.index("y_star")])
    assert response["x"].iloc[:4].sum() > 0


@pytest.mark.parametrize(
    ("variables", "options", "told"),
    [
        ("a, b", {"lags": pd.DataFrame(np.eye(2), ["b", "a"], ["b", "a"])}, "by position"),
        ("a, b", {"regressors": {"x": pd.Series({"b": 1, "a": 2})}}, "by position"),
        ("a, b", {"stds": (1, 2)}, "not a dict"),
        ("a, b", {"regressors": ("x",)}, "not a dict"),
        (["a", "a"], {}, "each once"),
        ([], {}, "at least one"),
    ],
)
def test_a_var_refuses_what_it_would_misread(variables, options, told):
    with pytest.raises(ModelError, match=told):
        VAR(variables, **options)


def test_a_swapped_in_process_keeps_what_it_does_not_set():
    model = Model([AR1.of("y", rho=0.5, std=2)])
    assert model.swap("y", AR1.of("y", rho=0.9)).parameters.tolist() == [0.9, 2]
    assert model.swap("y", AR1.of("y", std=0.01)).parameters.tolist() == [0.5, 0.01]
    assert Model([AR1.of("y")]).parameters.tolist() == [0.9, 0.01]


def test_a_process_takes_formulas_and_errs_in_its_own_names():
    assert Model([AR1.of("x", rho=0.4), AR1.of("y", rho="rho_x/2")]).parameters["rho_y"] == 0.2
    with pytest.raises(ModelError, match="`sigma_y`"):
        AR1.of("y", std=-1)
    with pytest.raises(ModelError, match="numbers by name"):
        AR1.of("y", 0.5)
