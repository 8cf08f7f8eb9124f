import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.framework import read_posterior
from macroblocks.framework.cli import main

MODEL_FILE = """
from macroblocks.framework import Block, Model, Prior

plain = Model([Block.from_text("toy", "y = mu + e", ["y"], {"mu": 0}, {"e": 1})], name="<b>$x$")
model = plain.with_estimation(priors={"mu": Prior("normal", 0, 0.5)})
"""
Y = np.array([1.0, 2.5, 0.5, 2.0])


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MODEL_FILE)
    (tmp_path / "y.csv").write_text(
        "period,y\n" + "".join(f"2020Q{n + 1},{Y[n]}\n" for n in range(4))
    )

    def run(words, *more, code=0):
        result = CliRunner().invoke(
            main, ["estimate", *words.split(), *more], catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return result.output

    return run


def modes(run, words, *more):
    run(f"--csv out.csv {words}", *more)
    return pd.read_csv("out.csv", index_col=0)["mode"].to_dict()


def test_priors_come_from_the_model_an_option_or_a_file(run, tmp_path):
    assert modes(run, "mine.py:model y.csv") == pytest.approx({"mu": Y.sum() / 8})
    replaced = modes(run, "mine.py:model y.csv --end 2020Q3 --prior", "mu=normal(1, 1)")
    assert replaced == pytest.approx({"mu": (Y[:3].sum() + 1) / 4})
    (tmp_path / "priors.txt").write_text("sigma_e = uniform(lower=0, upper=9)\n")
    from_file = modes(run, "mine.py:model y.csv --priors priors.txt --set mu=1.5")
    assert from_file == pytest.approx({"sigma_e": Y.std()}, rel=1e-3)


def test_maximum_likelihood(run):
    assert modes(run, "mine.py:model y.csv --ml") == pytest.approx({"mu": Y.mean()})
    both = modes(run, "mine.py:plain y.csv --parameters mu,sigma_e")
    assert both == pytest.approx({"mu": Y.mean(), "sigma_e": Y.std()}, rel=1e-3)


def test_draws_go_to_tables_a_figure_a_page_and_a_stored_run(run, tmp_path):
    outputs = "--csv out.csv --plot out.png --html out.html --save run.npz"
    printed = run(f"mine.py:model y.csv --draws 40 --chains 2 --burn-in 0 {outputs}")
    assert "acceptance by chain" in printed and "Note: The chains have not converged" in printed
    table = pd.read_csv("out.csv", index_col=0)
    assert table.loc["mu", "mean"] == pytest.approx(read_posterior("run.npz").draws.mu.mean())
    assert "r_hat" in table and (tmp_path / "out.png").stat().st_size > 5000
    page = (tmp_path / "out.html").read_text()
    assert "have not converged" in page and page.count("<img") == 2
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_ctrl_c_says_where_the_chains_are(run, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("macroblocks.framework.estimate.posterior.runs.run_segment", interrupted)
    assert "so far are in run.npz" in run("mine.py:model y.csv --draws 9 --save run.npz", code=1)


def test_a_state_dependent_model_is_frozen_with_a_note(run, tmp_path):
    (tmp_path / "i.csv").write_text("period,i\n2020Q1,0.001\n2020Q2,-0.002\n2020Q3,0.001\n")
    assert "mnb is frozen" in run("mnb i.csv --prior", "sigma_i=inv_gamma(0.002, 0.001)")


@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("mine.py:plain y.csv", "--prior"),
        ("mine.py:model y.csv --prior nu=flat", "`mu`"),
        ("mine.py:model y.csv --prior mu=beta(2,1)", "between 0 and 1"),
        ("mine.py:model y.csv --parameters mu --prior sigma_e=flat", "leaves out"),
        ("mine.py:model y.csv --save run.npz", "--draws"),
        ("mine.py:model y.csv --draws 9 --save a.csv --csv a.csv", "overwrite"),
        ("mine.py:model y.csv --draws 9 --save y.csv", "overwrite"),
        ("mine.py:model y.csv --csv y.csv", "overwrite"),
    ],
)
def test_mistakes_end_in_a_message_and_write_nothing(run, tmp_path, words, told):
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    assert told in run(words, code=1)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before
