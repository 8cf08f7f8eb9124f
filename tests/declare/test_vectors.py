"""Arrays of coefficients, private vectors, and coefficients that read the steady state."""

import pickle
import re

import attrs
import numpy as np
import pytest
from macroblocks.blocks import AR1
from macroblocks.framework import (
    Block,
    Model,
    ModelError,
    ModelWarning,
    closed_form,
    computed,
    derived,
    details,
    equation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
    vector,
)
from macroblocks.framework.testing import check
from scipy.stats import nbinom

CALLS = []


def pipeline(pace, stages):
    CALLS.append((pace, stages))
    first, last = np.eye(int(stages))[[0, -1]]
    return (
        (1 - pace) * np.eye(int(stages)) + pace * np.eye(int(stages), k=-1),
        first,
        last,
        1 / pace,
    )


def as_given(model, *arguments):
    return arguments


@attrs.frozen
class Pipeline(Block):
    """Orders pass through stages, and leave each at the rate `pace`."""

    linear = True

    pace: float = parameter(0.5, "pace", "(0, 1]", typical=(0.2, 1), own=True)
    stages: int = parameter(3, "stages", "[1, 50]", whole=True, typical=(2, 5), own=True)

    done = provides("deliveries")
    orders = reads("orders")
    v = vector("orders at each stage", "stages")
    law = computed(
        pipeline,
        given="pace, stages",
        gives={"A": "moves", "first": "entry", "last": "exit", "wait": "periods at a stage"},
        shapes={"A": "stages, stages", "first": "stages", "last": "stages"},
    )

    moving = equation("v = A*v(-1) + first*orders")
    leaving = equation("done = pace*last*v")

    shown = details(as_given, given="wait, done")
    all_arrive = invariant("long_run(done, orders) = 1", "no order is lost")


ORDERS = AR1.of("orders", rho=0, std=1)


def deliveries(pace, stages, periods=20):
    """The negative binomial distribution."""
    return nbinom.pmf(np.arange(periods), stages, pace, loc=stages - 1)


@pytest.mark.parametrize(("pace", "stages"), [(0.5, 3), (0.3, 1), (0.8, 11)])
def test_vectors_give_the_closed_form(pace, stages):
    model = Model([Pipeline(), ORDERS]).with_parameters(pace=pace, stages=stages)
    found = model.solve().irf("eps_orders")
    np.testing.assert_allclose(found["done"], deliveries(pace, stages), atol=1e-12)
    assert list(found) == list(model.variables) == ["done", "orders"]


def test_private_names_show_nowhere(tmp_path):
    model = Model([Pipeline(), ORDERS])
    model.report(tmp_path / "report.html")
    solution = pickle.loads(pickle.dumps(model)).solve()
    shown = [
        *(model, model.to_latex(), model._repr_html_(), (tmp_path / "report.html").read_text()),
        *(model.parameters.to_dict(), model.steady_state().to_dict(), [*model.variable_graph()]),
        *(solution.moments().std.to_dict(), [*solution.simulate()], model.blocks["pipeline"]),
        *(
            [*model.perfect_foresight(shocks={"eps_orders": 1})],
            model.diff(model.with_parameters(stages=4)),
        ),
    ]
    assert not [text for text in map(str, shown) if re.search(r"\w\[1", text)]
    assert "2 variables" in str(model) and "v = A*v(-1) + first*orders" in str(Pipeline())
    assert model.variable_graph().has_edge("orders", "done")


def test_each_copy_has_its_own_and_no_name_is_captured():
    other = Block.from_text("other", "v = 2*orders; A = 3*orders", ["v", "A"], linear=True)
    second = Pipeline(pace=0.25, stages=2).suffixed("b").rename(orders="v")
    found = Model([Pipeline(), second, other, ORDERS]).solve().irf("eps_orders")
    np.testing.assert_allclose(found["done"], deliveries(0.5, 3), atol=1e-12)
    np.testing.assert_allclose(found["done_b"], 2 * deliveries(0.25, 2), atol=1e-12)


def test_no_other_block_can_read_a_vector():
    spy = Block.from_text("spy", "x = v", ["x"], linear=True)
    with pytest.raises(ModelError, match="no block provides `v`"):
        Model([Pipeline(), ORDERS, spy])


def test_a_function_runs_again_only_for_new_arguments():
    CALLS.clear()
    model = Model([Pipeline(pace=0.123), ORDERS])
    model.with_parameters(rho_orders=0.5).swap("orders", AR1.of("orders")).solve()
    assert CALLS == [(0.123, 3)]
    model.with_parameters(pace=0.456).solve()
    assert CALLS == [(0.123, 3), (0.456, 3)]


def test_details_come_in_the_blocks_own_names_and_units():
    model = Model([Pipeline(pace=0.25).substitute(done="percent/100"), ORDERS])
    wait, done = model.details("pipeline")
    assert wait == 4
    np.testing.assert_allclose(
        done(model.solve().irf("eps_orders")), deliveries(0.25, 3), atol=1e-12
    )
    with pytest.raises(ModelError, match=r"no details.*\n.*`pipeline`"):
        model.details("orders")


def changed(**members):
    return attrs.frozen(type("Changed", (Pipeline,), members))()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("v = A*v(-1) + orders", "combines a vector of 3 and a scalar"),
        ("v = A*[orders, orders]", "combines a 3 by 3 matrix and a vector of 2"),
        ("v = first*v(-1)", "the left side is a vector of 3, and the right side a scalar"),
        ("v = exp(v(-1))", "combines a vector of 3"),
        ("v = first*first*v(-1)", "combines"),
    ],
)
def test_shapes_must_fit(text, words):
    with pytest.raises(ModelError, match=words) as caught:
        Model([changed(moving=equation(text)), ORDERS])
    assert (caught.value.kind, caught.value.equations) == ("wrong shape", ("changed.moving",))


def test_a_function_must_give_the_declared_shape():
    shapes = {"A": "stages, stages", "first": "stages", "last": "stages"}
    law = computed(
        lambda n: (np.ones(9), np.ones(3), np.ones(3), 1.0),
        given="stages",
        gives=dict.fromkeys([*shapes, "wait"], ""),
        shapes=shapes,
    )
    with pytest.raises(ModelError, match=r"gave `A` the shape \(9,\)"):
        Model([changed(law=law), ORDERS])


def test_text_has_no_vectors():
    with pytest.raises(ModelError, match="only an equation of a block class"):
        Block.from_text("text", "x = [1, 2]*[y, z]", ["x"])


def test_the_kit_sees_through_vectors():
    assert check(Pipeline, draws=5).invariants == 1
    with pytest.raises(ModelError, match="is false"):
        check(changed(leaving=equation("done = last*v")), draws=5)


def test_an_equation_with_vectors_stays_in_its_block():
    with pytest.raises(ModelError, match="cannot leave"):
        Model([Pipeline(), ORDERS]).carve("part", tags=["leaving"])


# Coefficients from the steady state


def capital(equations, **parameters):
    block = Block.from_text("capital", equations, ["k"], parameters, {"e": 1}, linear=False)
    return block.with_guess(k=2)


@attrs.frozen
class Gauge(Block):
    linear = True

    x = provides("a multiple of capital's deviation")
    k = reads("capital", guess=2)
    root = computed(np.sqrt, given="steady_state(k)", gives={"weight": "root of capital"})
    double = derived("2*weight", "twice that")
    is_small = requires("steady_state(k) < 50", "capital is small", warning="Lower `level`.")

    rule = equation("x = double*k")

    slope = invariant("impact(x, k) = 2*sqrt(steady_state(k))", "it goes by the steady state")


def test_a_coefficient_follows_the_steady_state():
    model = Model([capital("k^3 = level^2*sqrt(level*k(-1)) + e", level=4), Gauge()])
    for level in (4, 9, 4):
        there = model.with_parameters(level=level)
        assert there.parameters["weight"] == pytest.approx(level**0.5)
        first = there.solve().irf("e").iloc[0]
        assert first["x"] == pytest.approx(2 * level**0.5 * first["k"])
    assert not model.state_dependent and check(Gauge, draws=1).invariants == 1
    for _ in range(2):  # also when the steady state is remembered
        with pytest.warns(ModelWarning, match="expects that capital is small.*Lower `level`"):
            model.with_parameters(level=64).solve()


def test_a_coefficient_may_move_the_steady_state_that_it_reads():
    model = Model([capital("k = level + weight + e", level=6, weight=None), Gauge()])
    assert model.steady_state()["k"] == pytest.approx(9)  # k = 6 + sqrt(k)
    assert model.with_targets(level="k = 16").parameters["level"] == pytest.approx(12)
    with pytest.raises(ModelError, match="No levels were found that agree"):
        Model([capital("k = 1 + weight^2 + e", weight=None), Gauge()]).steady_state()


@attrs.frozen
class Square(Block):
    k_ss: float = parameter(3, "level of capital", level_of="k")

    x = provides("the tangent of the square", "goods", guess=1)
    k = reads("capital", "goods", guess=1)

    tangent = equation("x = k_ss^2 + 2*k_ss*(k - k_ss)")
    at_rest = closed_form(x="k_ss^2")


def test_a_level_follows_the_model_or_is_checked_against_it():
    around = capital("k = level + e", level=5)
    assert Model([around, Square()]).solve().irf("e")["x"][0] == pytest.approx(10)
    assert Model([around, Square(k_ss=5)]).steady_state()["x"] == pytest.approx(25)
    with pytest.raises(ModelError, match="`k_ss` is the steady state of `k`"):
        Model([around, Square(k_ss=3)]).solve()


STOCK = Block.from_text("stock", "k = level + e", ["k"], {"level": 4}, {"e": 1}, linear=False)


def test_a_permanent_change_reaches_coefficients_from_the_steady_state():
    square = Block.from_text("square", "x = w*k", ["x"], {"w": "steady_state(k)"}, linear=False)
    path = Model([STOCK, square]).perfect_foresight(permanent={"level": 5})
    assert path["x"].tolist() == pytest.approx([25] * len(path))


def mixing(function):
    @attrs.frozen
    class Mixing(Block):
        rho: float = parameter(0.5, "weight")
        p, q = provides("p", "goods", guess=1), provides("q", "goods", guess=1)
        k = reads("k", "goods", guess=1)
        law = computed(function, given="rho", gives={"A": "weights"}, shapes={"A": "2, 2"})
        mix = equation("[p, q] = A*[k, k^2]")

    return Model([STOCK, Mixing()])


def test_the_steady_state_is_solved_from_equations_with_vectors():
    found = mixing(lambda rho: np.array([[rho, 0], [0.3, 0.2]])).steady_state()
    assert found.to_dict() == pytest.approx({"k": 4, "p": 2, "q": 4.4})


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda rho: np.emath.sqrt(np.full((2, 2), -rho)), "gave complex numbers"),
        (lambda rho: None, "gave None"),
        (attrs.make_class("Mutable", [], class_body={"__call__": abs})(), "is immutable"),
    ],
)
def test_a_function_without_real_results_is_refused(function, words):
    with pytest.raises(ModelError, match=words):
        mixing(function).steady_state()


def test_a_carved_equation_keeps_its_level():
    @attrs.frozen
    class Tangent(Block):
        k_ss: float = parameter(3, "level", level_of="k")
        x, k = provides("x", "goods", guess=1), reads("k", "goods", guess=1)
        tangent = equation("x = k_ss^2 + 2*k_ss*(k - k_ss)")

    model = Model([STOCK, Tangent()]).carve("carved", tags="tangent")
    assert model.solve().irf("e")["x"][0] == pytest.approx(8)


def test_one_coefficient_from_the_steady_state_may_wait_for_another():
    weights = {"w1": "steady_state(k)", "w2": "1/steady_state(x)"}
    chain = Block.from_text("chain", "x = w1*k; z = w2*x", ["x", "z"], weights, linear=False)
    assert Model([STOCK, chain]).steady_state().to_dict() == pytest.approx(
        {"k": 4, "x": 16, "z": 1}
    )
