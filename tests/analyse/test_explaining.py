"""Shapley values of the changes between two variants."""

import itertools

import numpy as np
import pytest
from macroblocks.assembled_models import MNB_EXPERIMENTS, mnb, rbc, rbc_growth
from macroblocks.blocks import UIP, AdjustmentCostInvestment, FixedRate, HandToMouth
from macroblocks.framework import Block, Hold, Model, ModelWarning, compare
from macroblocks.framework.analyse.shapley import shapley_values
from numpy.testing import assert_allclose
from toys import new_keynesian, refusal, text_block, toy

pytestmark = pytest.mark.filterwarnings("error::macroblocks.framework.ModelWarning")


def chain(a="x = 2*e", b="y = 3*x", c=5):
    return Model(
        [
            text_block(a, "x", shocks="e", name="first"),
            text_block(b, "y", name="second"),
            text_block("z = c*y", "z", {"c": c}, name="third"),
        ]
    )


def explained(base, variant, *events, **options):
    return compare({"base": base, "variant": variant}).explain(*events or ["e"], **options)


def impacts(explanation, variable):
    return explanation.of(variable).loc[0].to_dict()


def by_orders(changes, response):
    """The definition: marginal effects, averaged over every order of the changes."""
    orders = list(itertools.permutations(changes))
    paths = {}
    for size in range(len(changes) + 1):
        paths |= {frozenset(s): response(s) for s in itertools.combinations(changes, size)}

    def marginal(order, change):
        before = frozenset(order[: order.index(change)])
        return paths[before | {change}] - paths[before]

    return {c: sum(marginal(order, c) for order in orders) / len(orders) for c in changes}


def test_the_glove_game():
    """One left glove and two right ones: the values are 2/3, 1/6 and 1/6."""
    coalitions = [s for size in range(4) for s in itertools.combinations(range(3), size)]
    payoffs = ((s, np.array(float(0 in s and len(s) > 1))) for s in coalitions)
    assert_allclose(shapley_values(3, payoffs), [2 / 3, 1 / 6, 1 / 6])


def test_a_product_of_three_factors_has_its_closed_form():
    old, new = {"first": 2, "second": 3, "c": 5}, {"first": 7, "second": -1, "c": 6}
    found = explained(chain(), chain("x = 7*e", "y = -x", 6), periods=2)
    for change in old:
        (p, q), (r, s) = ((old[other], new[other]) for other in old if other != change)
        expected = (new[change] - old[change]) * ((p * r + q * s) / 3 + (p * s + q * r) / 6)
        assert impacts(found, "z")[change] == pytest.approx(expected)
    assert impacts(found, "x") == pytest.approx({"first": 5, "second": 0, "c": 0})
    assert found.gap.loc[0, "z"] == pytest.approx(-42 - 30)


def test_persistence_and_size_of_an_autoregression():
    model = toy("x = rho*x(-1) + e", "x", {"rho": 0.5})
    found = explained(model, model.with_parameters(rho=0.9, sigma_e=3), periods=6).of("x")
    t = np.arange(6)
    assert_allclose(found["rho"], (1 + 3) / 2 * (0.9**t - 0.5**t), atol=1e-13)
    assert_allclose(found["sigma_e"], (3 - 1) * (0.9**t + 0.5**t) / 2)


def test_the_mnb_model_against_swaps_made_one_by_one():
    base = mnb()
    swaps = {
        "policy": FixedRate(),
        "household_2": HandToMouth(),
        "investment": AdjustmentCostInvestment(),
    }
    with pytest.warns(ModelWarning, match="does not read `risk`"):
        swapped = {
            frozenset(names): base.change(swap={name: swaps[name] for name in names})
            for size in range(4)
            for names in itertools.combinations(swaps, size)
        }

    def model(changes):
        values = {"kappa": 0} if "kappa" in changes else {}
        return swapped[frozenset(changes) - {"kappa"}].with_parameters(**values)

    changes = [*swaps, "kappa"]
    found = explained(base, model(changes), "eps_i", size=-0.0025, periods=6)
    shared = list(found.gap)
    expected = by_orders(changes, lambda s: model(s).solve().irf("eps_i", -0.0025, 6)[shared])
    assert set(found.changes) == set(changes)
    assert set(base.variables) - set(shared) >= {"a_2", "Q_star"}
    for change in changes:
        assert_allclose(found.contributions.loc[change], expected[change], atol=1e-12)
        assert found.of("gdp")[change].abs().max() > 1e-5
    assert_allclose(found.contributions.groupby("period").sum(), found.gap, atol=1e-14)


def test_horizons_freezing_and_scenarios():
    def response(changes):
        model = mnb(T_pi=2) if "T_pi" in changes else mnb()
        model = model.frozen() if "frozen coefficients" in changes else model
        return scenario.run(model, periods=4).response

    scenario = MNB_EXPERIMENTS["monetary_no_accelerator"]
    found = explained(mnb(), mnb(T_pi=2).frozen(), scenario, periods=4)
    for change, expected in by_orders(["T_pi", "frozen coefficients"], response).items():
        assert_allclose(found.contributions.loc[change], expected, atol=1e-12)


def test_events_can_be_explained():
    found = explained(chain(), chain(b="y = 4*x", c=7), Hold("x", 1), periods=1)
    assert impacts(found, "z") == pytest.approx({"second": 6, "c": 7})


def test_a_parameter_of_a_replaced_block_goes_with_it():
    rule = text_block("r = phi*p + 0.5*x + e", "r", {"phi": 2}, "e")
    found = explained(new_keynesian(), new_keynesian(kappa=0.2).swap("policy", rule))
    assert list(found.changes) == ["policy", "kappa"]
    alone = new_keynesian().swap("policy", rule).solve().irf("e") - new_keynesian().solve().irf("e")
    after = found.gap - (
        new_keynesian(kappa=0.2).solve().irf("e") - new_keynesian().solve().irf("e")
    )
    assert_allclose(found.contributions.loc["policy"], (alone + after) / 2, atol=1e-12)


def test_a_formula_in_place_of_a_number_is_a_change():
    model = toy("x = a*b*e", "x", {"a": 2, "b": 3})
    found = explained(model, model.with_parameters(a=4, b="2*a"))
    # With neither, only a, only b and both, x is 6, 12, 8 and 32.
    assert impacts(found, "x") == pytest.approx({"a": 15, "b": 11})


def test_a_target_is_a_change_and_the_parameter_that_it_moves_is_not():
    model = toy("k = a; x = b*k*e", "k x", {"a": 2, "b": 3})
    variant = model.with_parameters(a=1, b=5).with_targets(a="k = 4")
    assert impacts(explained(model, variant), "x") == pytest.approx({"settings": 8, "b": 6})


def test_renaming_a_block_is_no_change_and_a_part_of_a_group_is_one():
    base = Model([Block.group("all", chain().blocks.values())])
    variant = base.change(swap={"second": text_block("y = 4*x", "y")}, rename={"first": "start"})
    found = explained(base, variant.with_parameters(c=7))
    assert impacts(found, "z") == pytest.approx({"all.second": 12, "c": 14})


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    "change",
    [
        # A variable that only the other new block provides.
        {"swap": {"second": text_block("y = w", "y")}, "add": [text_block("w = 4*x", "w")]},
        # A parameter that only the other new block declares.
        {
            "swap": {"second": text_block("y = g*x", "y")},
            "add": [text_block("w = g*x", "w", {"g": 4})],
        },
        # A variable that moves from one block to another.
        {"remove": ["second"], "add": [text_block("y = 4*x", "y")]},
    ],
)
def test_changes_that_need_each_other_are_merged(change, backwards):
    models = [chain(), chain(c=7).change(**change)]
    with pytest.warns(ModelWarning, match="only together"):
        found = explained(*(models[::-1] if backwards else models))
    (merged,) = set(found.changes) - {"c"}
    assert set(found.changes[merged]) == {"second", "toy"}
    sign = -1 if backwards else 1
    assert impacts(found, "z") == pytest.approx({merged: 12 * sign, "c": 14 * sign})


def test_a_renamed_variable_ties_its_provider_to_its_readers():
    with pytest.warns(ModelWarning, match="`first` and `second`"):
        found = explained(chain(), chain(c=6).rename(x="u"))
    assert impacts(found, "z") == pytest.approx({"first + second": 0, "c": 6})


def test_models_built_apart_and_a_value_that_only_one_block_admits():
    """A block that nothing reads gets no part only if the mixed models are the real ones."""
    base, idle = rbc(), text_block("idle = 0", "idle", name="idle", linear=True)
    with pytest.warns(ModelWarning, match="`calibration` and `sigma`"):
        found = explained(base, rbc_growth().add(idle), base.shocks[0], periods=4)
    assert not found.contributions.loc["idle"].any(axis=None)
    assert found.gap.any(axis=None)


def test_groups():
    variant = chain("x = 7*e", "y = -x", 6)
    found = explained(chain(), variant, groups={"upstream": ["first", "second"]})
    assert impacts(found, "z") == pytest.approx({"upstream": -13 * 5.5, "c": -0.5})
    for groups, kind, named in [
        ({"a": ["frist"]}, "unknown change", "did you mean `first`"),
        ({"a": ["first"], "b": ["first", "c"]}, "invalid input", "twice"),
        ({"c": ["first", "second"]}, "invalid input", "`c` labels a group"),
    ]:
        refusal(lambda groups=groups: explained(chain(), variant, groups=groups), kind, named)


def test_a_combination_without_a_solution_is_named():
    base = mnb().frozen()
    pegged, parity = base.swap("policy", FixedRate()), base.swap("exchange_rate", UIP())
    error = refusal(
        lambda: explained(pegged, parity, "eps_i"),
        "unsolvable combination",
        "with `exchange_rate` and without `policy`",
        "Indeterminacy",
        "groups",
    )
    assert error.values["with"] == ("exchange_rate",)
    found = explained(pegged, parity, "eps_i", groups={"regime": "policy, exchange_rate"})
    assert_allclose(found.contributions.loc["regime"], found.gap)


def test_too_many_changes_are_refused_before_anything_is_solved():
    names = [f"a{n}" for n in range(11)]
    model = toy(f"x = ({' + '.join(names)})*x(-1) + e", "x", dict.fromkeys(names, 0))
    explosive = model.with_parameters(**dict.fromkeys(names, 1))
    refusal(lambda: explained(model, explosive), "past a limit", "11 changes", "10")


def test_what_cannot_be_explained():
    three = compare({"a": chain(), "b": chain(c=1), "c": chain(c=2)})
    assert impacts(three.explain("e", variant="c"), "z") == pytest.approx({"c": -18})
    refusal(lambda: three.explain("e"), "invalid input", "`b` and `c`")
    refusal(lambda: three.explain("e", variant="a"), "unknown variant")
    refusal(lambda: three.explain(variant="b"), "invalid input", "experiment")
    refusal(lambda: three.explain(Hold("x", 1), size=2, variant="b"), "invalid input", "size")
    refusal(lambda: three.explain("u", variant="b"), "unknown innovation", "`a` and `b`")
    refusal(lambda: explained(chain(), chain()), "nothing to explain")


def test_the_plot_stacks_parts_of_each_sign_apart():
    found = explained(chain(), chain("x = 7*e", "y = -x", 6), periods=1)
    (panel,) = found.plot(variables="z").axes
    parts = np.array(list(impacts(found, "z").values()))
    heights = np.concatenate([shape.get_paths()[0].vertices[:, 1] for shape in panel.collections])
    assert heights.max() == pytest.approx(parts[parts > 0].sum())
    assert heights.min() == pytest.approx(parts[parts < 0].sum())
    assert panel.lines[-1].get_ydata() == pytest.approx([-72])
