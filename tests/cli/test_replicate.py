"""`macroblocks replicate` on a made-up paper, whose hits and misses are known."""

from importlib.metadata import EntryPoint

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.framework import ModelError
from macroblocks.framework.cli import main
from macroblocks.framework.replication import Claim, Claims, Illustration, Replication, Table
from macroblocks.framework.support import plugins


def line():
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1, 1))
    figure.add_subplot().plot([0, 1])
    return figure


def paper():
    """A paper with two misses."""
    printed = pd.DataFrame({"b": [1.0, 2.0], "a": [np.nan, 4.0], "c": [5.0, np.nan]}, ["y", "x"])
    computed = pd.DataFrame({"a": [4.004, 9.0], "b": [2.5, 1.0]}, ["x", "y"])
    claims = [
        Claim(1, "Both <rise>.", {"x": 1, "y": 2}, {"x rises": True, "y rises": True}),
        Claim(2, "=x rises, y falls.", {"y": 2}, {"x rises": True, "y falls": False}),
        Claim(3, "x falls.", {"x": 1}, {"x falls": False}),
    ]
    return Replication(
        "Made up (2000)",
        [
            Table("table_1", "Table 1", printed, computed, tolerance=0.01),
            Claims("claims", "Claims", claims, reading="as meant"),
            Illustration("line", "A line", line),
        ],
    )


@pytest.fixture
def run(monkeypatch):
    known = {"paper": paper, "number": 3, "nothing": lambda: None, "crash": lambda: 1 / 0}
    entries = {name: EntryPoint(name, f"made_up:{name}", "") for name in known}
    monkeypatch.setattr(plugins, "entries", lambda group: entries)
    monkeypatch.setattr(EntryPoint, "load", lambda entry: known[entry.name])
    return lambda *words: CliRunner().invoke(main, ["replicate", *map(str, words)])


def test_cells_are_matched_by_label_and_one_not_computed_is_a_miss():
    misses = paper()["table_1"].cells["miss"].to_dict()
    assert misses == {("y", "b"): False, ("y", "c"): True, ("x", "b"): True, ("x", "a"): False}


def test_verdicts_follow_from_the_checks():
    assert [c.verdict for c in paper()["claims"].claims] == ["holds", "partly", "does not hold"]
    with pytest.raises(ModelError, match="nothing to check"):
        Claim(1, "Anything.", {}, {})


def test_names_must_be_distinct_file_names():
    with pytest.raises(ModelError, match="names a file"):
        Illustration("figure 1/2", "", line)
    with pytest.raises(ModelError, match="several parts"):
        Replication("", [Illustration("a", "", line), Illustration("A", "", line)])


def test_misses_are_printed_and_counted(run):
    printed = run("paper").stdout
    assert "2 / 2.500*" in printed
    assert "4 / 4.004\n" in printed
    assert "Not borne out: y falls" in printed
    assert "2 of 4 cells within tolerance, 2 missed." in printed
    assert "as meant: 1 of 3 claims borne out, 1 partly, 1 not." in printed


def test_the_folder_gets_tables_figures_and_a_page(run, tmp_path):
    folder = tmp_path / "new" / "out"
    assert run("paper", "--out", folder).exit_code == 0
    files = {path.name for path in folder.iterdir()}
    assert files == {"table_1.csv", "claims.csv", "line.png", "index.html"}
    assert pd.read_csv(folder / "table_1.csv")["miss"].sum() == 2
    assert pd.read_csv(folder / "claims.csv")["statement"][1].startswith("'=")
    assert "Both &lt;rise&gt;." in (folder / "index.html").read_text(encoding="utf-8")


def test_the_list_leaves_out_a_broken_entry(run):
    result = run()
    assert "A paper with two misses." in result.stdout
    assert "number" not in result.stdout
    assert "`number`" in result.stderr


def test_mistakes_end_in_a_message(run, tmp_path):
    (tmp_path / "file").write_text("kept")
    for words, message in [
        (["papre"], "did you mean `paper`?"),
        (["crash"], "ZeroDivisionError"),
        (["nothing"], "returns no `Replication`"),
        (["paper", "--out", tmp_path / "file"], "cannot make the folder"),
        (["--out", tmp_path], "needs a PAPER"),
    ]:
        result = run(*words)
        assert result.exit_code
        assert message in result.stderr
    assert (tmp_path / "file").read_text() == "kept"


def test_a_replication_that_builds_its_own_models_takes_no_variant(run, tmp_path):
    for option in (["--set", "rho=0.5"], ["--swap", "policy=FixedRate"]):
        result = run("paper", *option, "--out", tmp_path / "out")
        assert result.exit_code and "takes no `--set` or `--swap`" in result.stderr
        assert f"{option[0]} needs a PAPER" in run(*option).stderr
    assert not (tmp_path / "out").exists()


def variant(*words):
    return CliRunner().invoke(main, ["replicate", "mnb", *words])


def test_without_the_accelerator_the_claim_about_it_is_lost():
    printed = " ".join(variant("--set", "kappa=0").stdout.split())
    assert "a variant of the model: --set kappa=0." in printed
    assert "invest peaks higher" in printed and " 3. HOLDS" not in printed


def test_claims_that_a_variant_cannot_try_are_named_and_not_counted():
    """Under interest parity, a fixed rate leaves the currency indeterminate."""
    printed = " ".join(variant("--swap", "exchange_rate=UIP").stdout.split())
    assert "The experiment `depreciation` cannot be run" in printed
    assert "does not have: 10, 11." in printed and "of 13 claims" in printed


def test_a_variant_that_is_no_model_is_refused():
    assert "did you mean `kappa`" in variant("--set", "kapa=0").stderr
