"""Names never capture across meanings, and units convert or are refused."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from attrs import frozen
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from macroblocks import blocks
from macroblocks.assembled_models import (
    an_schorfheide,
    gali,
    gali_levels,
    mnb,
    rbc_growth,
    smets_wouters,
    sticky_price,
    vilagi_b,
)
from macroblocks.framework import (
    Block,
    Model,
    ModelWarning,
    compare,
    equation,
    provides,
    read_mod,
    reads,
)
from matrix import CALLS, MODELS, base, cell
from toys import refusal

QUICKLY = settings(phases=[Phase.generate])  # every example builds models, so shrinking is slow
SECTOR = "sector_N.capital"


def first(model, shock, size, variable):
    return model.solve().irf(shock, size=size)[variable][0]


def test_a_helper_does_not_become_trend_growth():
    model = sticky_price().swap("calvo_pricing", blocks.FirmSpecificPricing())
    assert model.parameters["G"] == 1
    assert model.steady_state()["k"] == pytest.approx(38.87, abs=0.005)
    assert "`G` is something else" in str(sticky_price().diff(model))


def test_a_parameter_does_not_take_the_value_of_its_namesake():
    model = sticky_price().swap("calvo_pricing", blocks.RotembergPricing())
    assert model.parameters[["phi", model.quantities["price_adjustment_cost"]]].tolist() == [
        1.5,
        50,
    ]
    assert first(model, "eps_M", 0.01, "y") == pytest.approx(0.00517, abs=5e-5)
    floating = vilagi_b(bracket_fix=1).change(
        swap={"policy": blocks.TaylorRule()}, add=[blocks.MUIP()]
    )
    assert floating.parameters[["eta", floating.quantities["exchange_rate_anchor"]]].tolist() == [
        1,
        0.44,
    ]


def test_an_input_that_was_renamed_has_its_unit_converted():
    model = an_schorfheide().add(blocks.YearOnYear().rename(pi_c="INFL"))
    assert first(model, "eps_R", 0.0025, "pi_yoy") == pytest.approx(
        first(model, "eps_R", 0.0025, "pi")
    )
    refusal(
        lambda: mnb().add(blocks.YearOnYear(name="x").rename(pi_c="a_1", pi_yoy="v")),
        "conflicting units",
        "quarters of income",
    )


@frozen
class Annual(Block):
    linear = True
    rate = provides("the rate", "percent a year")
    i = reads("policy rate", "pp a quarter")
    report = equation("rate = 400*i")


@frozen
class Quarterly(Annual):
    rate = provides("the rate", "pp a quarter")
    report = equation("rate = i")


def test_a_swapped_block_keeps_its_unit_unless_others_read_the_old_one():
    model = gali().add(Annual())
    alone = model.swap("annual", Quarterly())
    assert "rate the rate pp a quarter" in " ".join(
        alone.to_text(alone.solve().irf("eps_nu"), variables=["rate"]).split()
    )
    read = model.add(Block.from_text("twice", "v = 2*rate", ["v"], linear=True))
    assert first(read.swap("annual", Quarterly()), "eps_nu", 1, "v") == pytest.approx(
        first(read, "eps_nu", 1, "v")
    )


def test_a_missing_quantity_is_refused_by_its_meaning():
    error = refusal(
        lambda: an_schorfheide().add(blocks.ReturnOnCapital()),
        "unknown name",
        "no rental rate of capital",
    )
    assert "did you mean" not in str(error)
    refusal(lambda: mnb().add(blocks.CalvoPricing()), "ambiguous quantity", "`mc_1` and `mc_x`")


def test_a_second_block_in_one_role_is_refused():
    refusal(lambda: an_schorfheide().add(blocks.TaylorRule()), "two providers", "`R`")


def test_a_block_in_levels_is_linearised_as_the_old_one_was():
    model = vilagi_b().swap(f"{SECTOR}.accumulation", blocks.CapitalAccumulation())
    assert first(model, "eps_A_T", 0.01, "invest_N") == pytest.approx(
        first(vilagi_b(), "eps_A_T", 0.01, "invest_N")
    )


def test_a_block_in_levels_is_refused_where_its_weights_need_a_steady_state():
    refusal(
        lambda: smets_wouters().swap("resources", blocks.GoodsMarket()),
        "levels or deviations",
        "`c` and `invest`",
    )


def test_a_new_curve_does_not_keep_the_old_ones_slope():
    model = sticky_price().swap("calvo_pricing", blocks.FixedCapitalPricing())
    assert model.parameters["slope"] == pytest.approx(
        0.25 * (1 - 0.99 * 0.75) / 0.75 / (1 + 6 * 0.36 / 0.64)
    )


def test_a_parameter_that_is_left_behind_is_named():
    with pytest.warns(ModelWarning, match="still uses `adj_N`"):
        vilagi_b().swap(SECTOR, blocks.FixedCapital())


def test_investment_keeps_up_with_growth():
    model = rbc_growth().swap("investment", blocks.AdjustmentCostInvestment())
    paths = model.solve().irf("eps_A")
    assert paths["k"][0] / paths["invest"][0] == pytest.approx(1 - 0.975 / 1.005)


# The same economy in fractions for a quarter, or with rates in percent a year.
FILE = """var x p r v m; varexo e_v e_r; parameters beta xi; beta = 0.99; xi = 0.1;
model(linear);
x = x(+1) - (r - p(+1))*{amount}/{rate};
p = beta*p(+1) + xi*x*{rate}/{amount} + v;
m = x - 4*r;
r = 0.5*r(-1) + 0.75*p + e_r;
v = 0.5*v(-1) + e_v;
end;
shocks; var e_v; stderr {rate}*0.001; var e_r; stderr {rate}*0.003; end;
"""


def imported(folder, rate, amount):
    (folder / "toy.mod").write_text(FILE.format(rate=rate, amount=amount))
    return read_mod(folder / "toy.mod").with_quantities(
        policy_rate=f"r/{rate}",
        inflation=f"p/{rate}",
        output_gap=f"x/{amount}",
        cost_push_shock=f"e_v/{rate}",
        monetary_shock=f"e_r/{rate}",
    )


@pytest.mark.parametrize("size", [None, 0.01])
@pytest.mark.parametrize("shock", ["monetary_shock", "cost_push_shock"])
def test_a_rule_gives_the_same_table_in_a_file_in_percent_a_year(tmp_path, shock, size):
    models = [
        imported(tmp_path, *units).swap("policy", blocks.TaylorRule())
        for units in [(1, 1), (400, 100)]
    ]
    paths = compare(dict(zip("ab", models, strict=True))).irf(shock, size)[
        ["output", "inflation", "policy_rate", "real_rate"]
    ]
    assert paths.loc["a"].abs().max().min() > 1e-5
    pd.testing.assert_frame_equal(paths.loc["a"], paths.loc["b"])
    assert len(models[1].shocks) == 2


def test_a_shock_that_a_swap_leaves_dead_is_named():
    with pytest.warns(ModelWarning, match="`eps_u_p` moves nothing"):
        smets_wouters().swap("pricing", blocks.FlexiblePricing())


def test_a_files_parameter_is_shared_only_if_the_model_says_what_it_is(tmp_path):
    model = imported(tmp_path, 400, 100).with_quantities(marginal_cost="2*x/100")
    model = model.carve("pricing", tags=["p"])
    changed = model.with_quantities(discount_factor="beta").swap(
        "pricing", blocks.CalvoPricing(ind=0)
    )
    assert changed.parameters["slope"] == pytest.approx(0.25 * (1 - 0.99 * 0.75) / 0.75)


NAMES = [
    "i",
    "pi",
    "pi_c",
    "y",
    "gdp",
    "c",
    "z",
    "g",
    "R",
    "P",
    "M",
    "phi",
    "beta",
    "xi",
    "rate",
    "k",
    "r",
    "eta",
]


def rule(names, units):
    rate, prices, gap, weight = names
    text = f"{rate}/{units[0]} = {weight}*{prices}/{units[1]} + 0.1*{gap}/{units[2]} + e"
    block = Block.from_text("rule", text, [rate], {weight: 1.7}, {"e": 0.01})
    return block.with_quantities(
        policy_rate=f"{rate}/{units[0]}",
        inflation=f"{prices}/{units[1]}",
        output=f"{gap}/{units[2]}",
        monetary_shock="e",
    )


@QUICKLY
@given(
    name=st.sampled_from(
        ["an_schorfheide", "sticky_price", "gali", "gali_levels", "bgg", "vilagi_a"]
    ),
    names=st.lists(st.sampled_from(NAMES), min_size=4, max_size=4, unique=True),
    units=st.lists(st.sampled_from([1, 4, 100, 400]), min_size=3, max_size=3),
)
@pytest.mark.filterwarnings("ignore::macroblocks.framework.ModelWarning")
def test_no_spelling_or_unit_changes_a_table_by_quantity(name, names, units):
    models = [
        base(name).swap("policy", b)
        for b in (rule(["a1", "a2", "a3", "a4"], [1, 1, 1]), rule(names, units))
    ]
    plain, respelt = (m.by_quantity(m.solve().irf("monetary_shock", 0.01)) for m in models)
    np.testing.assert_allclose(respelt[plain.columns], plain, atol=1e-9)


@QUICKLY
@given(name=st.sampled_from(MODELS), call=st.sampled_from(list(CALLS)))
def test_a_swap_changes_no_parameter_of_a_block_that_stays(name, call):
    if cell(name, call) == "yes":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            old, new = base(name), CALLS[call](base(name))
        stays = [
            b
            for n, b in old.blocks.items()
            if n in new.blocks
            and not any(p.split(".")[0] == n for r in old.roles.values() for p in r)
        ]
        names = [
            p for block in stays for p in block._declaration().parameters if p in old.parameters
        ]
        pd.testing.assert_series_equal(new.parameters[names], old.parameters[names])


def test_a_block_taken_from_one_model_fits_another():
    model = an_schorfheide().swap("policy", mnb().role("policy"))
    expected = an_schorfheide().swap(
        "policy", blocks.TaylorRule(rho_i=0.84, r_pi=3, r_gdp=0.6, T_pi=4, lead_pi=1)
    )
    assert first(model, "monetary_shock", 1, "y") == pytest.approx(
        first(expected, "monetary_shock", 1, "y")
    )


@pytest.mark.parametrize("name", MODELS)
def test_a_models_own_blocks_make_the_same_model_in_any_order(name):
    model = base(name)
    assert not model.diff(Model(reversed(list(model.blocks.values()))))


def test_an_optional_parameter_appears_when_it_is_set():
    assert "r_growth" not in mnb().parameters
    paths = (
        mnb(r_growth=0.3, rho_i=0, r_pi=2, r_gdp=0, T_pi=1, lead_pi=0).frozen().solve().irf("eps_g")
    )
    growth = paths["gdp"] - paths["gdp"].shift(fill_value=0)
    np.testing.assert_allclose(paths["i"], 2 * paths["pi_c"] + 0.3 * growth, atol=1e-12)


def three_equations(*others):
    costs = Block.from_text("mc", "mc = 2*gdp", ["mc"], linear=True)
    return [blocks.ISCurve(), blocks.CalvoPricing().rename(pi="pi_c"), costs, *others]


def by_hand(inflation):
    text = f"i = 0.84*i(-1) + 0.16*(3*{inflation} + 0.6*gdp) + eps_i"
    return Block.from_text("rule", text, ["i"], shocks={"eps_i": 1}, linear=True)


@pytest.mark.parametrize("inflation", ["pi_c(-1)", "2*pi_c", "mean"])
def test_what_one_block_is_made_to_read_changes_no_other(inflation):
    mean = Block.from_text("mean", "mean = (pi_c + pi_c(-1))/2", ["mean"], linear=True)
    adapted = blocks.TaylorRule(T_pi=1, lead_pi=0).substitute(pi_c=inflation)
    ours, right = (Model(three_equations(mean, each)) for each in (adapted, by_hand(inflation)))
    assert first(ours, "eps_i", 1, "gdp") == pytest.approx(first(right, "eps_i", 1, "gdp"))
    assert ours.quantities["inflation"] == "pi_c"


def test_copies_and_shadows_stay_apart():
    one = three_equations(blocks.TaylorRule())
    shadow = blocks.TaylorRule(r_pi=5, name="s").rename(i="i2", eps_i="e2", r_pi="r2")
    sector = blocks.CalvoPricing().suffixed("w", shared=["mc"])
    for extra in (Block.group("f", one).suffixed("f"), shadow, sector):
        assert first(Model([*one, extra]), "eps_i", 1, "gdp") == pytest.approx(
            first(Model(one), "eps_i", 1, "gdp")
        )


def test_text_that_is_not_linear_in_its_quantities_is_in_levels():
    text = Block.from_text("x", "obs = 400*log(RR); ratio = CC/YY", ["obs", "ratio"])
    model = an_schorfheide().add(
        text.with_quantities(policy_rate="RR", consumption="CC", output="YY")
    )
    assert model.steady_state()[["obs", "ratio"]].tolist() == pytest.approx([6.4, 1 / 1.2])


@pytest.mark.parametrize("gap", ["output", "output_gap"])
def test_a_rule_in_levels_keeps_its_rate_in_logs(gap):
    text = "RR = PI^1.5*(Y/steady_state(Y))^0.125*exp(e)/0.99"
    mine = Block.from_text("mine", text, ["RR"], shocks={"e": 0.01})
    mine = mine.with_quantities(policy_rate="RR", inflation="PI", monetary_shock="e", **{gap: "Y"})
    ours, right = (
        gali_levels().swap("policy", each) for each in (mine, blocks.TaylorRuleInLevels())
    )
    assert first(ours, "monetary_shock", 1, "y") == pytest.approx(
        first(right, "monetary_shock", 1, "y")
    )


@pytest.mark.parametrize("name", ["gali", "gali_levels"])
def test_the_twin_frees_any_wage_and_any_rule(name):
    slow = Block.from_text("w", "ww = 0.8*ww(-1) + 0.2*(cc + 5*nn)", ["ww"], linear=True)
    model = base(name).swap(
        "wages", slow.with_quantities(real_wage="ww", consumption="cc", hours="nn")
    )
    model = model.swap("policy", model.role("policy"))
    assert first(model, "eps_a", 1, "y_flex") == pytest.approx(1)
    assert first(model, "eps_a", 1, "r_nat") == pytest.approx(-0.1)


def test_a_rule_that_goes_on_reading_output_is_named():
    with pytest.warns(ModelWarning, match="goes on reading `y` as its output gap"):
        base("bgg").add(blocks.FlexiblePriceTwin())


def test_a_file_loses_no_equation_that_is_not_its_rule(tmp_path):
    peg = "var x p r obs; varexo e; model(linear); x = x(+1) - r + p(+1); p = p(+1)/2 + x + e; "
    peg += "p = 0; obs = 4*r; end;"
    (tmp_path / "peg.mod").write_text(peg)
    for rate in ("r", "obs/4"):
        model = read_mod(tmp_path / "peg.mod").with_quantities(
            policy_rate=rate, inflation="p", output="x"
        )
        refusal(partial(model.swap, "policy", blocks.TaylorRule()), "ambiguous equation", "carve")
