"""Each mistake that users make gets its message and its fields."""

import pytest
from macroblocks.framework import Model
from toys import new_keynesian, refusal, text_block, toy


def test_unknown_name():
    error = refusal(
        lambda: toy("y = 0.5*y(-1) + e; c = 0.8*yy", "y c"),
        "unknown name",
        "`yy`",
        "c = 0.8*yy",
        "mean `y`",
    )
    assert (error.variables, error.equations, error.blocks) == (("yy",), ("toy.c",), ("toy",))


def test_two_providers():
    blocks = [text_block("r = 1.5*p", "r", name="A"), text_block("r = 0.5*p", "r", name="B")]
    blocks.append(text_block("p = e", "p", shocks="e", name="C"))
    error = refusal(lambda: Model(blocks), "two providers", "`r`", "`A`", "`B`", "swap", "rename")
    assert (error.variables, error.blocks) == (("r",), ("A", "B"))


def test_swap_loses_a_variable():
    firm = text_block("y = e; n = 0.7*y", "y n", shocks="e", name="firm")
    model = Model([firm, text_block("w = 2*n", "w", name="union")])
    robot = text_block("y = e", "y", shocks="e", name="robot")
    error = refusal(
        lambda: model.swap("firm", robot),
        "swap loses a variable",
        "`n`",
        "`firm`",
        "`robot`",
        "`union`",
    )
    assert error.blocks == ("firm", "robot", "union")


def test_renaming_merges_or_misses():
    block = text_block("y = e; c = 0.8*y", "y c", shocks="e")
    for thing in (block, Model([block])):
        refusal(lambda thing=thing: thing.rename(c="y"), "renaming merges", "`y` and `c`")
        refusal(lambda thing=thing: thing.rename(cc="d"), "unknown name", "`cc`", "`c`")


def test_unequal_counts():
    error = refusal(
        lambda: toy("y = e", "y c"), "unequal counts", "1 equation for 2 variables", "`c`"
    )
    assert error.blocks == ("toy",)
    refusal(
        lambda: toy("y = e; y = 2*e", "y"), "unequal counts", "2 equations for 1 variable", "`y`"
    )


def test_counts_agree_but_structure_does_not():
    error = refusal(
        lambda: toy("y = 0.5*y(-1) + e; y = u; c + i = y", "y c i", shocks="e u"), "over-determined"
    )
    over, under = error.problems
    assert (over.variables, over.equations) == (("y",), ("toy.y#1", "toy.y#2"))
    assert (under.kind, under.variables, under.equations) == (
        "under-determined",
        ("c", "i"),
        ("toy.3",),
    )


def test_parameter_used_as_a_variable():
    error = refusal(
        lambda: toy("y = rho(-1)*y(-1) + e; c = y", "y c", {"rho": 0.5}),
        "parameter used as a variable",
        "`rho(-1)`",
        "parameter of block `toy`",
    )
    assert error.parameters == ("rho",)


def test_variable_used_as_a_parameter():
    refusal(lambda: toy("y = a*e", "y", {"a": "2*y"}), "variable used as a parameter", "`a`", "`y`")
    refusal(lambda: toy("y = e; c = y(y)", "y c"), "variable used as a parameter", "`y`")
    refusal(lambda: toy("y = e", "y", {"y": 1}), "one name of two kinds", "`y`")


def test_missing_non_finite_or_misspelt_parameter():
    equations = "y = rho*y(-1) + e; c = y"
    refusal(lambda: toy(equations, "y c", {"rho": None}), "missing parameter", "`rho`", "`toy`")
    refusal(lambda: toy(equations, "y c"), "unknown name", "`rho`", "`toy`")
    refusal(
        lambda: toy(equations, "y c", {"rho": float("nan")}),
        "inadmissible parameter",
        "`rho`",
        "`toy`",
        "nan",
    )
    model = toy(equations, "y c", {"rho": 0.5})
    refusal(lambda: model.with_parameters(rh=0.9), "unknown parameter", "`rh`", "`rho`", "`toy`")
    for value in (float("inf"), None, [0.5], 10**400):
        refusal(
            lambda value=value: model.with_parameters(rho=value), "inadmissible parameter", "`rho`"
        )
    refusal(lambda: model.with_parameters(sigma_e=-1), "inadmissible parameter", "[0, inf)")


def test_circular_parameters():
    error = refusal(
        lambda: toy("y = a*y(-1) + e; c = b*y", "y c", {"a": "b/2", "b": "2*a"}),
        "circular parameters",
        "`a` -> `b` -> `a`",
    )
    assert error.parameters == ("a", "b")
    refusal(lambda: toy("y = e(-a)", "y", {"a": "a"}), "circular parameters")


def test_declared_linear_but_is_not():
    error = refusal(
        lambda: toy("y = 0.5*y(-1) + e; c = y*y(-1)", "y c", linear=True),
        "not linear",
        "`y*y(-1)` is not",
    )
    assert error.equations == ("toy.c",)
    refusal(lambda: toy("y = 0.01 + e", "y", linear=True).solve(), "not linear", "constant 0.01")


def test_all_mistakes_of_a_stage_come_together():
    error = refusal(
        lambda: toy("y = a*y(-1) + ee; c = b(-1)*yy; n = b(-1)", "y c n", {"a": None, "b": 1}),
        "missing parameter",
    )
    assert sorted(p.kind for p in error.problems) == [
        "missing parameter",
        "parameter used as a variable",
        "unknown name",
        "unknown name",
    ]


def test_wrong_steady_state():
    block = text_block("k = 0.9*k(-1) + 0.2*y; y = exp(e)*k(-1)^0.5", "k y", shocks="e")
    model = Model([block.with_steady_state(k=3, y=2)])
    error = refusal(model.solve, "wrong steady state", "`k` = 3 (given)", "0.268", "-0.1")
    assert error.equations == ("toy.y", "toy.k")
    assert list(error.values["residuals"].values()) == pytest.approx([2 - 3**0.5, -0.1])
    assert model.without_closed_forms().steady_state().tolist() == pytest.approx([4, 2], rel=1e-12)


def test_no_steady_state_found():
    error = refusal(
        toy("y^2 + 1 = e; c = y", "y c").solve, "no steady state", "y^2 + 1 = e", "(searched)"
    )
    assert error.values["residuals"]["toy.1"] == pytest.approx(1, abs=1e-3)


def test_drift():
    error = refusal(
        toy("a = a(-1) + 0.01 + e; y = 2*a", "a y").steady_state,
        "drift",
        "`a`",
        "0.01",
        "growth rates",
    )
    assert (error.equations, error.values["constant"]) == (("toy.a",), pytest.approx(0.01))
    refusal(toy("a = a(-1) + g; g = 0.5*g(-1) + 0.01 + e", "a g").steady_state, "drift", "`a`")


def test_log_of_a_non_positive_level():
    for constant, level in (("", "is 0"), ("- 1", "is -1")):
        block = text_block(f"z = 0.9*z(-1) + e; y = 2*z {constant}", "z y", shocks="e").in_logs("y")
        refusal(
            Model([block]).solve, "log of a non-positive level", "`y`", level, "level deviations"
        )


def test_undefined_coefficient_and_kink():
    refusal(toy("y = e/a", "y", {"a": 0}, linear=True).solve, "undefined coefficient", "`a` = 0")
    refusal(toy("y = e; c = max(y, 0)", "y c").solve, "kink", "max(y, 0)")
    assert toy("y = e; c = max(2*y, -1)", "y c").solve().irf("e").loc[0, "c"] == 2


def test_redundant_equation():
    model = toy("y = 0.9*y(-1) + e; c + i = y; s = y - c; s = i", "y c i s")
    error = refusal(model.solve, "dependent equations", "c + i = y", "s = y - c", "s = i")
    assert (error.variables, len(error.equations)) == (("c", "i", "s"), 3)


def test_equation_that_is_the_lead_of_another():
    model = toy("a = 0.5*b(-1) + e; a(+1) = 0.5*b", "a b")
    assert refusal(model.solve, "dependent equations").variables == ("a", "b")


def test_zero_coefficient():
    error = refusal(
        toy("y = 0.5*y(-1) + e; phi*q = y", "y q", {"phi": 0}).solve,
        "zero coefficient",
        "phi*q = y",
    )
    assert (error.variables, error.parameters) == (("q",), ("phi",))


def test_indeterminacy():
    error = refusal(
        new_keynesian(phi=0.8).solve,
        "indeterminacy",
        "1 finite unstable root and needs 2",
        "0.903",
        "`phi`",
    )
    assert str(error).count("Blanchard-Kahn") == 1
    assert {"x", "p"} <= set(error.variables)
    assert {"demand", "prices"} <= set(error.blocks)
    assert error.values["root"] == pytest.approx(0.9029, abs=1e-4)
    changed = new_keynesian().with_parameters(phi=0.8)
    assert refusal(changed.solve, "indeterminacy", "at 1.5 the model solves").parameters[0] == "phi"


def test_messages_never_name_an_auxiliary_variable():
    error = refusal(toy("p = 1.5*p(+3) + e(-2)", "p").solve, "indeterminacy")
    assert error.variables == ("p",)
    for equation, kind in (("p(+3) = e", "indeterminacy"), ("p(-3) = e", "no stable solution")):
        error = refusal(toy(equation, "p").solve, kind)
        assert (error.variables, error.equations) == (("p",), ("toy.p",))


def test_no_stable_solution():
    error = refusal(
        toy("b = 1.02*b(-1) - t + e; t = 0.01*b(-1)", "b t").solve,
        "no stable solution",
        "1.01",
        "nothing can jump",
    )
    assert set(error.variables) == {"b", "t"}


def test_stock_dated_a_period_late():
    refusal(
        toy("k(+1) = 0.9*k + e; y = 0.3*k", "k y").solve,
        "indeterminacy",
        "0.9",
        "`k` has a lead but no lag",
        "one period earlier",
    )


@pytest.mark.parametrize("feedback", ["", "+ 0*p(+1)"])
def test_right_count_in_the_wrong_place(feedback):
    model = toy(f"b = 1.05*b(-1) + e {feedback}; r = p(+1); r = 0.5*p + u", "b r p", shocks="e u")
    error = refusal(model.solve, "indeterminacy", "Rank failure")
    roots = {p.kind: (p.variables[0], p.values["root"]) for p in error.problems}
    assert roots == {
        "no stable solution": ("b", pytest.approx(1.05)),
        "indeterminacy": ("p", pytest.approx(0.5)),
    }


def test_an_explosive_stock_can_pin_down_a_jump():
    """The fiscal theory of the price level: no group solves alone, but the whole does."""
    model = toy("b = 1.05*b(-1) - p + e; p(+1) = 0.5*p", "b p")
    assert model.solve().irf("e").loc[0, "p"] == pytest.approx(0.55 / 1.05)


def test_spare_equation():
    model = Model(
        [
            text_block(
                "y = 0.9*y(-1) + e; c = 0.8*y", "y c", shocks="e", spare="walras: y = c + i"
            ),
            text_block("i = 0.2*y", "i", name="saving"),
        ]
    )
    assert model.solve().irf("e").loc[0, "i"] == 0.2
    refusal(
        model.swap("saving", text_block("i = 0.2*y(-1)", "i")).solve,
        "spare equation",
        "walras",
        "period 0",
    )
    refusal(
        model.swap("saving", text_block("i = 0.2*y + 1", "i")).solve,
        "spare equation",
        "steady state",
    )


@pytest.mark.parametrize(
    ("equations", "provides", "variable", "path"),
    [
        ("pi = 0.5*pi(+1) + 0.75*I; I = 0.5*I(-1) + e", "pi I", "pi", [1, 0.5]),
        ("i = E; E = N; N = S; S = e", "i E N S", "i", [1, 0]),
        ("y = 0.5*y(-1) + e; c = 0.8*y", "y c", "c", [0.8, 0.4]),
        ("r = p(+1); r = 2*p + e", "r p", "p", [-0.5, 0]),
        ("y = 0.5*y(-2) + e(-4); c = y", "y c", "c", [0, 0, 0, 0, 1, 0, 0.5]),
        ("p = 0.99*p(+1) + 0.1*z; z = 0.5*z(-1) + e", "p z", "p", [0.1 / 0.505]),
        ("p = 0.5*p(+1) + e(-2)", "p", "p", [0.25, 0.5, 1, 0]),
        ("y = e(+1) + 2*e(+3)", "y", "y", [0, 0]),
        ("d = 0.5*d(-1) + e; p = p(-1) + d; g = p - p(-1)", "d p g", "p", [1, 1.5, 1.75]),
    ],
)
def test_these_simply_work(equations, provides, variable, path):
    response = toy(equations, provides).solve().irf("e", periods=len(path))
    assert response[variable].tolist() == pytest.approx(path)


def test_derived_parameters_follow_their_sources():
    model = toy(
        "p = kappa*x; x = 0.5*x(-1) + e", "p x", {"kappa": "(1 - theta)/theta", "theta": 0.5}
    )
    solution = model.solve()
    assert model.with_parameters(theta=0.8).solve().irf("e").loc[0, "p"] == pytest.approx(0.25)
    assert solution.irf("e").loc[0, "p"] == model.solve().irf("e").loc[0, "p"] == 1
    refusal(
        lambda: model.with_parameters(theta=0), "inadmissible parameter", "`kappa`", "`theta` = 0"
    )


def test_a_surplus_root_of_one_is_blamed_on_a_free_level():
    error = refusal(toy("x = x(+1) + e", "x").solve, "indeterminacy", "`x`")
    assert "level" in error.hint
