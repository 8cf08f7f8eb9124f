"""LaTeX and the notebook displays."""

import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from macroblocks.assembled_models import an_schorfheide, mnb
from macroblocks.framework import Block, Model
from macroblocks.framework.declare.records import Equation
from macroblocks.framework.present.math.latex import _sides

HOSTILE = r"\input{secret} 100% $x$ & <script>alert(1)</script> a_b ^ ~ #1"


def squeezed(text):
    return (
        text.replace(" ", "").replace("{-}", "-").replace(r"\,", "").replace(r"\mathrm{E}_{t}", "E")
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pi = beta*pi(+1) + kappa*y", r"\pi_{t} = \beta E\pi_{t+1} + \kappa y_{t}"),
        ("y = rho_y*y(-1) + psi1*eps_y", r"y_{t} = \rho_{y} y_{t-1} + \psi_{1} \varepsilon_{y,t}"),
        ("1 = beta*y(+1)*pi(+1)", r"1 = \beta E[y_{t+1} \pi_{t+1}]"),
        ("1 = beta*y/y(+1)", r"1 = \beta E\left[\frac{y_{t}}{y_{t+1}}\right]"),
        ("y = (y(+1) - pi)/tau", r"y_{t} = \frac{E y_{t+1} - \pi_{t}}{\tau}"),
        ("y = -log(y(+1))", r"y_{t} = -E[\log(y_{t+1})]"),
        ("y = (a - (b - c))*2", r"y_{t} = (a - (b - c)) \cdot 2"),
        ("y = (-a)^2 + (a^b)^c", r"y_{t} = (-a)^{2} + (a^{b})^{c}"),
        ("y = steady_state(y)*1e-9", r"y_{t} = \overline{y} \cdot 1 \times 10^{-9}"),
        ("y = sum(pi(+j) for j in 1..T)", r"y_{t} = \sum_{j=1}^{T} E\pi_{t+j}"),
        ("y = sum(pi(-j) for j in 0..3)*mc",
         r"y_{t} = \left(\sum_{j=0}^{3} \pi_{t-j}\right) \mathit{mc}"),
    ],
)  # fmt: skip
def test_equations(text, expected):
    (equation,) = Block.from_text("toy", text, ["y"])._declaration().own(Equation)
    left, right = _sides(equation, {"y", "pi", "eps_y"})
    assert squeezed(" ".join([*left, "=", *right])) == squeezed(expected)


def hostile_model():
    block = Block.from_text("my_block", "_x_ = β*_x_(-1) + e", ["_x_"], {"β": 0.5}, {"e": 1})
    return Model([block.with_meanings(_x_=(HOSTILE, HOSTILE))], name=HOSTILE, summary=HOSTILE)


def test_long_equations_break_between_terms():
    text = " + ".join(f"weight_{n}*(y(-{n}) - y_star)" for n in range(1, 9))
    lines = Block.from_text("long", f"y = {text}", ["y"], linear=True).to_latex().splitlines()
    assert "Variables are deviations from the steady state." in lines
    formula = [line for line in lines if "weight" in line]
    assert len(formula) > 2
    assert all(line.count("(") == line.count(")") == line.count("y^{*}_{t}") for line in formula)


def test_text_stays_text_in_latex():
    text = hostile_model().to_latex()
    assert r"\input" not in text
    assert r"\textbackslash{}input\{secret\} 100\% \$x\$ \&" in text
    assert r"\subsection*{my\_block}" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_accepts_it(tmp_path):
    parts = [mnb(), an_schorfheide(), hostile_model(), mnb().block("policy")]
    body = "\n".join(part.to_latex() for part in parts)
    (tmp_path / "models.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "models.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_text_stays_text_in_a_notebook():
    model = hostile_model()
    for shown in (model, model.block("my_block"), model.solve(), model.solve().moments()):
        page = Page(shown._repr_html_())
        assert "script" not in page.tags
        assert "table" in page.tags
        assert "100% $x$ & <script>alert(1)</script>" in page.text


def test_a_notebook_sets_equations_and_gives_the_numbers():
    model = hostile_model()
    assert (
        "math" in Page(model._repr_html_()).tags & Page(model.block("my_block")._repr_html_()).tags
    )
    assert "1.155" in Page(model.solve().moments()._repr_html_()).text
