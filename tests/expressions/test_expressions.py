import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from macroblocks.framework import Block, ModelError
from macroblocks.framework.expressions.parser import parse_expression
from macroblocks.framework.expressions.printing import to_text
from macroblocks.framework.expressions.symbolic import evaluate
from toys import refusal, text_block, toy


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^-3^2", 2**-9),
        ("(-2)^3", -8),
        ("2**3", 8),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        (".5 + 5. + 1d-1 + 1E1", 15.6),
        ("max(1, 2) + min(1, 2) + abs(-3) + sign(-2)", 5),
        ("ln(exp(2)) + log10(100) + sqrt(4) + cbrt(-8)", 4),
        ("normcdf(1.96)", 0.9750021048517795),
        ("normpdf(1, 1, 2)", 0.5 / math.sqrt(2 * math.pi)),
        ("(2 > 1) + (1 >= 2)", 1),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(parse_expression(text)) == pytest.approx(value)


@pytest.mark.parametrize("text", ["1/0", "sqrt(-1)", "log(0)", "(9^999)^999", "max(0/0, 1)"])
def test_undefined_arithmetic_is_nan(text):
    assert math.isnan(evaluate(parse_expression(text)))


arithmetic = st.recursive(
    st.sampled_from(["2", "3.5", "0.25"]),
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*/"), inner),
        st.builds("-{}".format, inner),
        st.builds("({})".format, inner),
        st.builds("({})^2".format, inner),
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(arithmetic)
def test_printing_keeps_the_value_that_python_gives(text):
    try:
        expected = eval(text.replace("^", "**"))
        printed = to_text(parse_expression(text))
    except (ZeroDivisionError, ModelError):  # a power of a power is refused
        return
    assert evaluate(parse_expression(printed)) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("y = 2 e", "`*`"),
        ("y = (e", "brackets"),
        ("y = e +", "finish"),
        ("y = 2^3^e", "power"),
        ("y = e = 1", "one `=`"),
        ("y + e", "left = right"),
        ("y = mx(e, 1)", "`max`"),
        ("y = log(e, 1)", "commas"),
        ("y = __import__('os').getcwd()", "write equations"),
        ("y = 1e999*e", "rescale"),
    ],
)
def test_syntax_errors_name_the_block(text, hint):
    refusal(lambda: text_block(text, "y"), "syntax", "`toy`", hint)


def test_layout_of_text():
    text = """
        # demand
        output: y = 0.5*y(-1)
            + e      # runs on
        c = (0.8*
             y); n =
           c
    """
    for lines in (text, text.replace("\n", "\r\n"), "\ufeff" + text):
        response = toy(lines, "y, c, n").solve().irf("e", periods=2)
        assert response.to_dict("list") == {"c": [0.8, 0.4], "n": [0.8, 0.4], "y": [1, 0.5]}
    assert "toy.output" in dict(toy(text, "y c n").variable_graph().nodes(data="equation")).values()


@pytest.mark.parametrize(
    "text",
    [
        "y = " + "(" * 20_000 + "e" + "+1)" * 20_000,
        "y = " + "-" * 5_000 + "e",
        "y = " + "exp(" * 2_000 + "e" + ")" * 2_000,
        "y = e" + " + e" * 300_000,
        "y = e(-100000)",
        "y = y(+1e300) + e",
        "y = sum(e(-j) for j in 1..1e9)",
        "y = sum(e(-j) for j in 1..500)",
        "y = sum(sum(sum(e for a in 1..900) for b in 1..900) for c in 1..900)",
    ],
    ids=lambda text: text[:30],
)
def test_text_past_a_limit_is_refused(text):
    error = refusal(lambda: toy(text, "y"), "past a limit", "`toy`")
    assert len(str(error)) < 1000


def test_too_many_auxiliary_variables_are_refused():
    names = [f"y{number}" for number in range(30)]
    text = ";".join(f"{name} = {name}(-200) + e" for name in names)
    refusal(lambda: toy(text, names), "past a limit", "4,000")


pieces = ["y", "c", "e", "rho", "(", ")", "(-1)", "(+1)", "=", ";", "+", "-", "*", "/", "^", "0"]
pieces += [
    "0.5",
    "log(",
    "sum(",
    " for j in 1..2)",
    "max(",
    ",",
    "steady_state(",
    "y_ss",
    "<",
    "\n",
]


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 15), st.sampled_from(pieces), st.booleans()), max_size=3))
def test_damaged_text_gives_a_solution_or_a_model_error(damage):
    words = [
        "y",
        "=",
        "rho",
        "*",
        "y",
        "(-1)",
        "+",
        "e",
        ";",
        "c",
        "=",
        "0.5",
        "*",
        "c",
        "(+1)",
        "+",
        "y",
    ]
    for place, piece, replaces in damage:
        words[place : place + replaces] = [piece]
    try:
        response = toy(" ".join(words), "y c", {"rho": 0.5}).solve().irf("e")
    except ModelError as error:
        assert error.hint
    else:
        assert response.notna().all().all()


@pytest.mark.parametrize(
    "arguments",
    [
        {"name": "a.b"},
        {"name": None},
        {"equations": 3},
        {"provides": [1]},
        {"provides": ["log"]},
        {"provides": ["2y"]},
        {"parameters": ["rho"]},
        {"parameters": {"rho": [1]}},
        {"shocks": ["e"]},
        {"shocks": {"e": -1}},
        {"correlations": {"e": 0.5}},
    ],
    ids=str,
)
def test_bad_arguments(arguments):
    with pytest.raises(ModelError):
        Block.from_text(**{"name": "b", "equations": "y = e", "provides": ["y"]} | arguments)
