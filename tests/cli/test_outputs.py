"""Outputs spare what the command reads, and do not depend on the console."""

from pathlib import Path

import pytest
from click.testing import CliRunner
from macroblocks.framework.cli import main

FILES = {
    "values.inc": "parameters rho; rho = 0.5;\n",
    "m.mod": "var y (long_name='\u0151sz'); varexo e;\n@#include \"values.inc\"\n"
    "model; y = rho*y(-1) + e; end;\nshocks; var e; stderr 1; end;\n",
    "rule.py": "import pandas, rule_helper\nfrom macroblocks.blocks import FixedRate\n"
    "pandas.read_csv('table.csv')\nblock = FixedRate()\n",
    "table.csv": "a\n1\n",
    "rule_helper.py": "",
}
SWAP = "irf mnb --shock eps_i --swap policy=rule.py:block --csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    "line",
    [
        f"{SWAP} rule_helper.py",
        f"{SWAP} rule.py",
        f"{SWAP} table.csv",
        "export m.mod values.inc",
        "report mnb --variant fixed policy=rule.py:block --html rule.py",
    ],
)
def test_an_output_replaces_no_part_of_a_model(line):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == 1 and "would overwrite" in result.stderr
    assert {name: Path(name).read_text(encoding="utf-8") for name in FILES} == FILES


@pytest.mark.parametrize("page", ["cp1252", "cp1251"])
def test_a_code_page_stops_no_command(page):
    for line in ("irf m.mod --shock e --csv table.csv", "models"):
        assert CliRunner(charset=page).invoke(main, line.split()).exit_code == 0
    assert Path("table.csv").read_text().startswith("period,y")
