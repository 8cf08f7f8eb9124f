import pickle
import typing

import attrs
import numpy as np
import pytest
from macroblocks.blocks import AR1, CalvoPricing, CapitalAccumulation, TaylorRule
from macroblocks.framework import (
    Block,
    Model,
    computed,
    derived,
    equation,
    innovation,
    parameter,
    provides,
    reads,
)
from macroblocks.framework.declare import records
from macroblocks.framework.expressions.tree import Expression
from toys import refusal, text_block, toy


@attrs.frozen
class Smoothing(Block):
    linear = True

    half_life: float = parameter(1, "periods in which half a gap closes", "(0, inf)", own=True)
    scale: float = parameter(1, "long-run effect")
    rho = derived("0.5^(1/half_life)", "persistence")

    x = provides("smoothed series")
    source = reads("series to smooth")

    smoothing = equation("x = rho*x(-1) + scale*source")


SOURCE = text_block("source = e", "source", shocks="e", name="source")


def response(model, variable, shock="e", periods=3):
    return model.solve().irf(shock, size=1, periods=periods)[variable].tolist()


def test_blocks_and_models_are_immutable():
    model = Model([Smoothing(), SOURCE])
    for thing, attribute in ((Smoothing(), "scale"), (model, "name"), (model.solve(), "model")):
        with pytest.raises(AttributeError):
            setattr(thing, attribute, 2)
    for table in (model.parameters, model.steady_state()):
        table[:] = 7
    assert (model.parameters["scale"], model.steady_state()["x"]) == (1, 0)


def test_copies_share_some_parameters_and_own_others():
    model = Model([Smoothing().suffixed("a"), Smoothing(half_life=0.5).suffixed("b"), SOURCE])
    assert set(model.parameters.index) == {
        "half_life_a",
        "half_life_b",
        "rho_a",
        "rho_b",
        "scale",
        "sigma_e",
    }
    doubled = model.with_parameters(scale=2)
    assert response(doubled, "x_a") == pytest.approx([2, 1, 0.5])
    assert response(doubled, "x_b") == pytest.approx([2, 0.5, 0.125])


def test_what_a_copy_owns_can_be_chosen():
    copy = Smoothing().suffixed("a", own=["scale"], shared=["half_life"])
    assert set(Model([copy, SOURCE]).parameters.index) == {"half_life", "rho", "scale_a", "sigma_e"}


def test_a_group_is_a_block():
    sector = Block.group("sector", [Smoothing(), SOURCE])
    model = Model([Block.group("economy", [sector.suffixed("a"), sector.suffixed("b")])])
    assert model.shocks == ("e_a", "e_b")
    assert response(model, "x_a", "e_a") == pytest.approx([1, 0.5, 0.25])
    assert response(model, "x_a", "e_b") == [0, 0, 0]
    faster = model.swap("sector_b.smoothing", Smoothing(half_life=0.5))
    assert response(faster, "x_b", "e_b") == pytest.approx([1, 0.25, 0.0625])
    refusal(lambda: model.swap("smoothing", Smoothing()), "unknown block", "sector_a.smoothing")


def test_substitution_dates_variables_but_not_parameters():
    driver = text_block("y = e; g = 0.25*e", "y g", {"w": 2}, "e")
    rule = TaylorRule(rho_i=0.5, r_pi=0, r_gdp=1, T_pi=1).substitute(
        gdp="y(-1) - w*g", pi_c=0, i="R/400", eps_i=0
    )
    model = Model([driver, rule])
    assert model.shocks == ("e",)
    assert "sigma_i" not in model.parameters
    assert response(model, "R") == pytest.approx([-100, 150, 75])


def test_a_name_that_moves_into_a_sum_is_not_its_index():
    block = text_block("y = sum(a*e(-j) for j in 0..1)", "y", {"a": 3}, "e").rename(a="j")
    assert response(Model([block]), "y") == [3, 3, 0]


def test_a_derived_parameter_can_be_made_settable():
    curve = CalvoPricing(beta=0.5, ind=0).with_parameters(slope=0.1)
    model = Model([curve, AR1.of("mc", rho=0.5)])
    assert "xi" not in model.parameters
    assert response(model.with_parameters(slope=0.3), "pi", "eps_mc", 1) == pytest.approx([0.4])


def test_providing_another_variable():
    curve = CalvoPricing(beta=0.5, ind=0).providing("mc", instead_of="pi")
    model = Model([curve, AR1.of("pi", rho=0.5, tag="z")])
    assert response(model, "mc", "eps_z", 1) == pytest.approx([0.75 / model.parameters["slope"]])


def test_linearised_block_matches_the_block_in_levels():
    investment = AR1.of("invest")
    levels = Model([CapitalAccumulation(G=1.01), investment.in_logs().with_steady_state(invest=3)])
    linear = Model(
        [CapitalAccumulation(G=1.01).linearised(k=1, invest="1 - (1 - delta)/G"), investment]
    )
    assert linear.steady_state()["k"] == 0
    assert response(linear, "k", "eps_invest") == pytest.approx(response(levels, "k", "eps_invest"))
    off = CapitalAccumulation().linearised(k=1, invest=1)
    refusal(lambda: Model([off, investment]), "inadmissible parameter", "linearised around")


def test_horizons_are_parameters():
    model = toy("y = sum(w^j*e(-j) for j in 0..T - 1)", "y", {"T": "2*H", "H": 1, "w": 0.5})
    assert response(model, "y", periods=5) == [1, 0.5, 0, 0, 0]
    assert response(model.with_parameters(H=2, w=2), "y", periods=5) == [1, 2, 4, 8, 0]
    refusal(lambda: model.with_parameters(H=1.25), "inadmissible parameter", "`T - 1` = 1.5")


def test_python_keywords_as_names():
    model = toy("in = lambda*in(-1) + e", "in", {"lambda": 0.5})
    assert response(model.with_parameters(lambda_=0.1), "in") == pytest.approx([1, 0.1, 0.01])


def test_a_parameter_may_already_be_called_sigma():
    model = Model([Block.from_text("b", "y = sigma_e*e", ["y"], {"sigma_e": 3}, {"e": 2})])
    assert model.solve().irf("e").loc[0, "y"] == 6


def test_models_and_solutions_can_be_sent_to_another_process():
    model = Model([Smoothing(), SOURCE], name="mine").with_parameters(scale=3)
    assert response(pickle.loads(pickle.dumps(model)), "x") == pytest.approx([3, 1.5, 0.75])
    assert pickle.loads(pickle.dumps(model.solve())).model.name == "mine"
    error = refusal(lambda: model.with_parameters(scal=1, rho=1), "unknown parameter")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_mistakes_in_making_a_block():
    refusal(
        lambda: Smoothing(half_live=2), "unknown parameter", "half_live", "half_life", "Smoothing"
    )
    refusal(
        lambda: Smoothing(half_life=0),
        "inadmissible parameter",
        "half_life",
        "smoothing",
        "(0, inf)",
    )
    refusal(lambda: Smoothing(scale=np.nan), "inadmissible parameter", "scale")
    refusal(lambda: Model([Smoothing]), "invalid input", "call the class")
    refusal(lambda: Model([SOURCE, SOURCE]), "two blocks of one name", "source")
    refusal(lambda: Model([]), "empty model")


def test_mistakes_in_writing_a_class():
    class Undecorated(Block):
        rho: float = parameter(0.5, "persistence")

    @attrs.frozen
    class Undeclared(Block):
        y = provides("output")
        eps_y = innovation(1, "shock")
        output = equation("y = rho*y(-1) + eps_y")

    @attrs.frozen
    class Failing(Undeclared):
        a: float = parameter(0, "divisor")
        inverse = computed(lambda a: 1 / a, given="a", gives={"rho": "persistence"})

    refusal(Undecorated, "invalid input", "@attrs.frozen")
    refusal(lambda: Model([Undeclared()]), "unknown name", "Undeclared", "`rho`")
    refusal(lambda: Model([Failing()]), "inadmissible parameter", "ZeroDivisionError", "`failing`")
    assert response(Model([Failing(a=4)]), "y", "eps_y") == [1, 0.25, 0.0625]


@pytest.mark.parametrize("kind", [*typing.get_args(records.Record), records.Setting])
def test_a_record_lists_each_field_that_can_hold_a_name(kind):
    def holds_names(hint):
        is_symbolic = hint in (*typing.get_args(Expression), records.Setting)
        return is_symbolic or any(map(holds_names, typing.get_args(hint)))

    hints = typing.get_type_hints(kind).items()
    assert {*kind.SYMBOLIC} == {
        n for n, hint in hints if n in ("name", "names") or holds_names(hint)
    }
