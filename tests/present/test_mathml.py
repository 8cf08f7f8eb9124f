"""A typeset equation must say what the written one says."""

import html
import random
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from macroblocks.framework.declare.records import Equation
from macroblocks.framework.expressions.parser import parse_equation
from macroblocks.framework.present.math.mathml import equation_mathml

VALUES = {"a": Fraction(3, 7), "b": Fraction(-5, 11), "c": Fraction(13, 2)}
LAYOUTS = {"mfrac": "(({})/({}))", "msup": "({}**({}))", "msub": "{}_[{}]", "msqrt": "sqrt({})"}
LAYOUTS["msubsup"] = "{}_[{}]^{}"


def as_read(text, dated=""):
    """What a reader sees, on one line. Only fractions and powers group without brackets."""
    markup = str(equation_mathml(Equation("", *parse_equation(text)), dated.split()))
    source = re.sub(r"&(?!lt|gt|amp)\w+;", lambda m: html.unescape(m[0]), markup)

    def read(element):
        parts = [read(child) for child in element]
        if element.tag in LAYOUTS:
            return LAYOUTS[element.tag].format(*parts)
        if element.get("class") == "steady":
            return f"bar({''.join(parts)})"
        return "*" if element.get("width") else (element.text or "") + "".join(parts)

    line = read(ElementTree.fromstring(source.replace("<wbr>", "")))
    return line.replace("\N{MINUS SIGN}", "-").replace("\N{DOT OPERATOR}", "*")


def random_text(draw, depth):
    if not depth or draw.random() < 0.15:
        return draw.choice("abc")
    forms = ["{} + {}", "{} - {}", "{}*{}", "{}/{}", "({})*({})", "({})/({})", "{} - ({})"]
    forms += ["(-({}))", "({})^2", "({})^(-1)", "2*{}", "{}*3", "(-{}*{})"]
    return draw.choice(forms).format(random_text(draw, depth - 1), random_text(draw, depth - 1))


def test_brackets_keep_the_value():
    draw, checked = random.Random(0), 0
    for _ in range(300):
        text = random_text(draw, 4)
        try:
            expected = eval(text.replace("^", "**"), dict(VALUES))
        except ZeroDivisionError:
            continue
        assert eval(as_read(f"y = {text}").removeprefix("y="), dict(VALUES)) == expected, text
        checked += 1
    assert checked > 250


@pytest.mark.parametrize(
    ("text", "seen"),
    [
        ("x = rho_x*x(-1) + eps_x", "x_[t]=\u03c1_[x]*x_[t-1]+\u03b5_[x,t]"),
        ("x = Lambda*x(+2)", "x_[t]=\u039b*x_[t+2]"),
        ("x = sum(x(-j) for j in 1..T)*b", "x_[t]=(\u2211j=1Tx_[t-j])*b"),
        ("x = sum(x(+j-1) + b for j in 1..T)", "x_[t]=\u2211j=1T(x_[t+j-1]+b)"),
        ("x = sum(x(-j+1) for j in 1..T)", "x_[t]=\u2211j=1Tx_[t-j+1]"),
        ("log(x) = max(x, steady_state(x))", "log(x_[t])=max(x_[t],bar(x))"),
        ("x = psi1*x_star^2", "x_[t]=\u03c8_[1]*((x_[t]^\u2217)**(2))"),
        ("x = b < 2", "x_[t]=(b<2)"),
        ("x = 2.5e-9*sqrt(abs(b_))", "x_[t]=2.5\u00d7(10**(-9))*sqrt(|b_|)"),
    ],
)
def test_names_dates_sums_and_functions(text, seen):
    assert as_read(text, "x eps_x x_star") == seen
