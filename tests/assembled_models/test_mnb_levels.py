"""The MNB model with trends, against its equations as text and on the simulated file."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import (
    MNB_LEVELS_OBSERVABLES,
    MNB_OBSERVABLES,
    MNB_SIMULATED_DATA,
    mnb,
    mnb_levels,
)
from macroblocks.framework import Block
from macroblocks.framework.support import plugins

pytestmark = pytest.mark.filterwarnings("error")

EQUATIONS = """
    y = gdp + pot
    pot = pot(-1) + drift + g_pot + eps_pot
    g_pot = 0.9*g_pot(-1) + eps_g_pot
    drift = drift(-1)
    y_ea = y_star + pot_ea
    pot_ea = pot_ea(-1) + drift_ea + g_pot_ea + eps_pot_ea
    g_pot_ea = 0.9*g_pot_ea(-1) + eps_g_pot_ea
    drift_ea = drift_ea(-1)
    rate = i + r_bar
    r_bar = r_bar(-1) + g_r_bar
    g_r_bar = 0.7*g_r_bar(-1) + eps_g_r_bar
    pi_bar = pi_bar(-1) + eps_pi_bar
    wedge = wedge(-1) + eps_wedge
    seas_core = -seas_core(-1) - seas_core(-2) - seas_core(-3) + eps_seas_core
    seas = -seas(-1) - seas(-2) - seas(-3) + eps_seas
    p_core = p_core(-1) + pi_1 + pi_bar + seas_core
    p = p(-1) + pi_c + pi_bar + wedge + 0.68*seas_core + seas
    de_bar = de_bar(-1) + eps_de_bar
    fx = fx(-1) + de + de_bar
    brent = brent(-1) + pi_oil
"""
SHOCKS = {
    "eps_pot": 0.003,
    "eps_pot_ea": 0.002,
    **dict.fromkeys(["eps_g_pot", "eps_g_pot_ea", "eps_g_r_bar", "eps_pi_bar"], 0.001),
    **dict.fromkeys(["eps_wedge", "eps_seas", "eps_seas_core", "eps_de_bar"], 0.0005),
}


@pytest.fixture(scope="module")
def data():
    table = pd.read_csv(MNB_SIMULATED_DATA, skiprows=1, index_col=0)
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q"))


def filtered(data, model=None):
    return (model or mnb_levels()).solve().filter(data, observables=MNB_LEVELS_OBSERVABLES)


def test_the_blocks_are_these_equations(data):
    provided = [line.split()[0] for line in EQUATIONS.strip().splitlines()]
    trends = Block.from_text("trends", EQUATIONS, provided, shocks=SHOCKS, linear=True)
    text = mnb(sigma_oil=0.13, rho_oil=0.2).frozen().add(trends)
    assert set(text.shocks) == set(mnb_levels().shocks)
    ours, theirs = filtered(data), filtered(data, text)
    assert ours.loglik == pytest.approx(theirs.loglik)
    expected = theirs.forecast().mean
    np.testing.assert_allclose(ours.forecast().mean[expected.columns], expected, atol=1e-7)


def test_keywords_set_parameters_and_the_coefficients_stay_fixed():
    model = mnb_levels(r_pi=2, sigma_pi_bar=0.002)
    assert model.parameters[["r_pi", "sigma_pi_bar"]].tolist() == [2, 0.002]
    assert not model.state_dependent and mnb().state_dependent


def test_the_filter_finds_the_growth_that_the_simulation_was_given():
    last = filtered(MNB_SIMULATED_DATA).smoothed.iloc[-1]
    np.testing.assert_allclose(4 * last[["drift", "drift_ea"]], [0.025, 0.012], atol=0.003)


def test_a_steady_depreciation_is_no_slump(data):
    weaker = data.assign(eurhuf=data["eurhuf"] * np.exp(0.01 * np.arange(len(data))))
    before, after = filtered(data).smoothed, filtered(weaker).smoothed
    np.testing.assert_allclose(after["gdp"], before["gdp"], atol=1e-7)
    np.testing.assert_allclose(after["de_bar"] - before["de_bar"], 0.01, atol=1e-7)


def test_series_may_start_late_and_end_early(data):
    ragged = data.copy()
    ragged.loc[:"2004Q4", ["eurhuf", "brent_eur"]] = np.nan
    ragged.loc[:"2006Q4", "hicp_core"] = np.nan
    ragged.loc["2018Q4":, "gdp"] = np.nan
    history = filtered(ragged)
    assert history.smoothed.notna().all().all()
    np.testing.assert_allclose(history.smoothed["p"], np.log(data["hicp"]))
    np.testing.assert_allclose(history.smoothed["y"], np.log(data["gdp"]), atol=0.05)


@pytest.mark.parametrize("observables", [MNB_OBSERVABLES, MNB_LEVELS_OBSERVABLES])
def test_observables_have_meanings_and_levels_have_units(observables):
    assert all(each.meaning for each in observables.values())
    units = {each.column for each in observables.values() if each.unit}
    assert units - {"brent_eur"} == {"rate_policy", "eurhuf"}


def test_the_observables_are_registered():
    registered = plugins.load(plugins.OBSERVABLES, "mnb_levels", "observables")
    assert registered is MNB_LEVELS_OBSERVABLES


@pytest.mark.parametrize(
    ("model", "observables", "count"),
    [(lambda: mnb().frozen(), MNB_OBSERVABLES, 16), (mnb_levels, MNB_LEVELS_OBSERVABLES, 24)],
)
def test_the_default_priors_serve_for_estimation(model, observables, count, data):
    priors = model().priors
    assert len(priors) == count
    assert priors["sigma_de"].mean == priors["sigma_de"].std == 0.03
    only = {"sigma_de": priors["sigma_de"]}
    estimate = model().estimate(data, priors=only, observables=observables)
    assert estimate.model.parameters["sigma_de"] == pytest.approx(0.03, rel=0.2)
