import pandas as pd
import pytest
from macroblocks import assembled_models, blocks
from macroblocks.assembled_models import mnb
from macroblocks.blocks import AdjustmentCostInvestment, ExogenousPremium, FixedRate, TaylorRule
from macroblocks.framework import Block, Model
from toys import new_keynesian, refusal, text_block


def test_a_swap_leaves_the_old_model_alone_and_keeps_the_name():
    model = new_keynesian()
    swapped = model.swap("policy", text_block("r = 3*p + e", "r", shocks="e", name="strict"))
    assert set(swapped.blocks) == set(model.blocks)
    assert swapped.solve().irf("e").loc[0, "x"] == pytest.approx(-1 / 1.3)
    assert model.solve().irf("e").loc[0, "x"] == pytest.approx(-1 / 1.15)


def test_unset_parameters_keep_the_models_values():
    model = mnb(r_pi=2, rho_i=0.5, sigma_i=0.01, delta=0.03)
    values = model.swap("policy", TaylorRule(r_pi=4)).parameters
    assert values[["r_pi", "rho_i", "sigma_i"]].tolist() == [4, 0.5, 0.01]
    assert model.swap("policy", TaylorRule(r_pi=3)).parameters["r_pi"] == 3
    assert model.swap("investment", AdjustmentCostInvestment()).parameters["delta"] == 0.03
    assert "r_pi" not in model.swap("policy", FixedRate()).parameters


def test_a_swap_does_not_change_a_shared_parameter_in_passing():
    rule = text_block("i = alpha*pi_c + eps_i", "i", {"alpha": 0.5}, "eps_i")
    refusal(lambda: mnb().swap("policy", rule), "conflicting parameter", "alpha", "production")


def test_blocks_that_disagree():
    first, second = (
        text_block("y = a*e", "y", {"a": 1}, "e", "A"),
        text_block("c = a*y", "c", {"a": 2}, name="B"),
    )
    refusal(lambda: Model([first, second]), "conflicting parameter", "`A` has 1", "`B` has 2")
    assert Model([first, second], parameters={"a": 3}).solve().irf("e").loc[0, "c"] == 9


def test_several_changes_at_once():
    model = new_keynesian().add(text_block("real = r - p(+1)", "real", name="report"))
    changed = model.change(
        swap={"demand": text_block("x = x(+1) - r + p(+1)", "x")},
        remove=["process", "report"],
        add=[text_block("level = level(-1) + p", "level", name="index")],
        rename={"policy": "bank"},
    )
    assert list(changed.blocks) == ["bank", "demand", "index", "prices"]
    renamed = changed.rename(bank="fed", r="rate")
    assert renamed.variable_graph().nodes["rate"]["block"] == "fed"
    assert changed.variables == ("level", "p", "r", "x")
    refusal(lambda: model.remove("process"), "swap loses a variable", "`d`", "removed", "`demand`")
    refusal(lambda: model.change(rename={"policy": "demand"}), "two blocks of one name")
    refusal(lambda: model.swap("polcy", FixedRate()), "unknown block", "`policy`")
    refusal(
        lambda: model.change(swap={"report": FixedRate()}, remove=["report"]),
        "invalid input",
        "twice",
    )


def test_a_swap_that_leaves_a_reader_waiting_offers_library_blocks():
    error = refusal(lambda: mnb().remove("accelerator"), "swap loses a variable", "`s`")
    assert error.values["offers"] == ["ExogenousPremium", "FinancialAccelerator"]
    error = refusal(lambda: mnb().remove("household_2"), "swap loses a variable", "`c_2`")
    assert {"BufferStockHousehold", "HandToMouth"} <= set(error.values["offers"])
    reader = mnb().add(text_block("leverage_gap = k - nw", "leverage_gap", name="report"))
    error = refusal(
        lambda: reader.swap("accelerator", ExogenousPremium()),
        "swap loses a variable",
        "ExogenousPremium",
        "`report`",
    )
    assert error.values["offers"] == ["FinancialAccelerator"]


def test_a_lost_formula_does_not_fall_back_on_a_default():
    ratios = Block.from_text("ratios", "", parameters={"rho_i": "1 - speed", "speed": 0.3})
    model = mnb().add(ratios)
    assert model.with_parameters(speed=0.4).parameters["rho_i"] == 0.6
    refusal(lambda: model.remove("ratios"), "swap loses a parameter", "rho_i", "policy")


def levels_model():
    return Model(
        [
            text_block("1 = beta*R/pi(+1)", "pi", {"beta": 0.99}, name="fisher").in_logs(),
            text_block(
                "R = target/beta*(pi/target)^phi*exp(e)",
                "R",
                {"target": 1.02, "phi": 2},
                "e",
                "policy",
            ).in_logs(),
        ]
    )


def test_a_linear_block_keeps_the_steady_state_of_the_one_it_replaces():
    rule = text_block("R = 4*pi + e", "R", shocks="e", linear=True)
    model = levels_model().swap("policy", rule)
    assert model.solve().irf("e").loc[0, "pi"] == pytest.approx(-0.25)
    moved = model.with_parameters(beta=0.9, target=1.05)
    assert moved.steady_state().to_dict() == pytest.approx({"R": 1.05 / 0.9, "pi": 1.05})
    again = moved.swap("policy", text_block("R = 5*pi + e", "R", shocks="e", linear=True))
    assert again.steady_state().to_dict() == pytest.approx(moved.steady_state().to_dict())


def test_text_that_could_be_levels_or_deviations_is_refused():
    rule = text_block("R = 4*pi + e", "R", shocks="e")
    refusal(
        lambda: levels_model().swap("policy", rule), "levels or deviations", "linear=True", "`pi`"
    )


def test_graphs():
    model = new_keynesian().add(text_block("real = r - p(+1)", "real", name="report"))
    assert model.block_graph().edges["prices", "report"]["variables"] == ("p",)
    graph = model.variable_graph()
    assert dict(graph.nodes(data="group")) == {"d": 0, "p": 1, "r": 1, "x": 1, "real": 2}
    assert graph.nodes["r"]["equation"] == "policy.r"
    assert graph.edges["p", "x"]["shifts"] == (1,)


def library_blocks_in(declarations, prefix=""):
    for block in declarations:
        if hasattr(blocks, block.kind):
            yield prefix + block.name, getattr(blocks, block.kind)()
        else:
            yield from library_blocks_in(block.parts, f"{prefix}{block.name}.")


@pytest.mark.parametrize(
    "name", ["mnb", "rbc", "sticky_price", "an_schorfheide_growth", "vilagi_b"]
)
def test_swapping_each_block_for_its_own_class_changes_nothing(name):
    model = getattr(assembled_models, name)().frozen()
    classes = dict(library_blocks_in(model._calibrated.system.blocks))
    swapped = model.change(swap=classes)
    pd.testing.assert_series_equal(swapped.parameters, model.parameters)
    pd.testing.assert_series_equal(swapped.steady_state(), model.steady_state())
    for shock in model.shocks[:2]:
        pd.testing.assert_frame_equal(
            swapped.solve().irf(shock), model.solve().irf(shock), atol=1e-12
        )


def test_adapting_a_new_block_loses_no_value_that_was_set():
    model = assembled_models.an_schorfheide().swap("policy", TaylorRule(rho_i=0.5, T_pi=2))
    assert model.parameters[["rho_R", "T_pi", "psi1"]].tolist() == [0.5, 2, 1.5]


def test_a_misspelt_block_in_rename_gets_its_near_match():
    refusal(lambda: new_keynesian().rename(polcy="rule"), "unknown name", "mean `policy`")


def test_add_and_remove_take_a_list_too():
    model, extra = new_keynesian(), text_block("double = 2*x", "double", name="extra")
    assert "double" in model.add([extra]).variables
    assert model.add(extra).remove(["extra"]).variables == model.variables


def test_a_new_name_keeps_the_summary():
    model = new_keynesian().named("first", "A toy.")
    assert (model.named("second").summary, model.named("second", "").summary) == ("A toy.", "")
