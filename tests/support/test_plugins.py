"""Real packages, installed by pip into a temporary environment, next to broken ones."""

import json
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

GOOD = '''
from attrs import frozen
from macroblocks.blocks import TaylorRule
from macroblocks.framework import *

@frozen
class HalfRule(Block):
    """The rate is half of its shock."""
    linear = True
    weight: float = parameter(0.5, "share of the shock", "(0, 1]")
    i = provides("policy rate", "pp a quarter")
    eps_i = innovation(0.01, "policy shock")
    rule = equation("i = weight*eps_i")
    damped = invariant("impact(i, eps_i) <= 1", "the shock is damped")

doubled = Block.from_text("doubled", "i = 2*eps_i", ["i"], shocks={"eps_i": 1}, linear=True)

def toy():
    output = Block.from_text("output", "y = 0.5*y(-1) - i", ["y"], linear=True)
    return Model([HalfRule(name="policy"), output], summary="Output follows the rate.")

SCENARIOS = {"rise": Scenario("A rise", Shock("eps_i", 1))}
OBSERVABLES = {"y": Observable("output", "/100")}
'''
FAULTY = '''
from attrs import frozen
from macroblocks.framework import *

number = 3

@frozen
class Garbled(Block):
    y = provides("output")
    law = equation("y = (1 +")

@frozen
class FixedRate(Block):
    """A rival of the library's."""
    linear = True
    i = provides("policy rate")
    eps_i = innovation(0.01, "policy shock")
    rule = equation("i = 7*eps_i")

def raises():
    raise RuntimeError("no data")

def rival():
    return Model([FixedRate()])
'''
GROUPS = ["blocks", "models", "scenarios", "observables"]
PACKAGES = {
    "tiny": (
        {"tiny.py": GOOD},
        {"library": "tiny", "Doubled": "tiny:doubled"},
        {"toy": "tiny:toy", "twin": "tiny:toy"},
        {"toy": "tiny:SCENARIOS"},
        {"toy": "tiny:OBSERVABLES"},
    ),
    "faulty": (
        {"faulty.py": FAULTY, "exits.py": "raise SystemExit(3)", "lacks.py": "import not_there"},
        {"all": "faulty", "number": "faulty:number", "exits": "exits", "lacks": "lacks:Thing"},
        {
            "raises": "faulty:raises",
            "number": "faulty:number",
            "lacks": "lacks:model",
            "twin": "faulty:rival",
            "mnb": "faulty:rival",
        },
        {"rbc": "faulty:number"},
        {},
    ),
}
IRF = "irf toy --shock eps_i --size 1 --periods 3"
SWAPS = {
    "HalfRule(weight=0.25)": 0.25,
    "Doubled": 2,
    "FixedRate": 1,
    "faulty.FixedRate": 7,
}
LINES = [
    "blocks",
    "models",
    "blocks --markdown",
    "check HalfRule --draws 3",
    "scenario toy rise --periods 2 --csv rise.csv",
    "scenario rbc",
    "forecast toy data.csv --periods 2 --variables y --csv forecast.csv",
    "irf raises --shock e",
    "irf lacks --shock e",
    "irf twin --shock eps_i",
    "irf mnb --shock eps_i --periods 2 --variables gdp",
    *(f"{IRF} --swap policy={block} --csv {n}.csv" for n, block in enumerate(SWAPS)),
]
# One process serves all the lines, and looks the plug-ins up anew for each.
DRIVER = """
import json, sys
from click.testing import CliRunner
from macroblocks.framework.support import plugins
from macroblocks.framework.cli import main
from macroblocks.framework.declare import library
results = {}
for line in sys.argv[1:]:
    plugins.entries.cache_clear(), library._offered_blocks.cache_clear()
    done = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    results[line] = {"code": done.exit_code, "out": done.stdout, "err": done.stderr}
print(json.dumps(results))
"""


def wheel(folder, name, modules, *registered):
    info = f"{name}-1.0.dist-info"
    files = modules | {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/entry_points.txt": "".join(
            f"[macroblocks.{group}]\n" + "".join(f"{k} = {v}\n" for k, v in entries.items())
            for group, entries in zip(GROUPS, registered, strict=True)
        ),
    }
    files[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"])
    path = folder / f"{name}-1.0-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for file, text in files.items():
            archive.writestr(file, text)
    return path


def call(*command, cwd):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plugins")


@pytest.fixture(scope="module")
def ran(folder):
    home = folder / "environment"
    venv.create(home, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    Path(paths["purelib"], "outer.pth").write_text(
        "".join(f"import site; site.addsitedir({path!r})\n" for path in site.getsitepackages())
    )
    python = Path(paths["scripts"], "python")
    wheels = [wheel(folder, name, *contents) for name, contents in PACKAGES.items()]
    offline = ["--no-index", "--no-deps", "--disable-pip-version-check"]
    call(python, "-m", "pip", "install", *offline, *wheels, cwd=folder)
    (folder / "data.csv").write_text("period,output\n2020Q1,1\n2020Q2,0\n2020Q3,0.8\n")
    results = json.loads(call(python, "-c", DRIVER, *LINES, cwd=folder))
    return {line: SimpleNamespace(**result) for line, result in results.items()}


def listed(result):
    assert result.code == 0
    return {line.split()[0] for line in result.out.splitlines()}


def test_a_block_is_listed_beside_the_library(ran):
    assert {"HalfRule", "Doubled", "TaylorRule"} <= listed(ran["blocks"])
    assert "The rate is half of its shock." in ran["blocks"].out
    # Neither importing a library block nor sharing an entry point's name is a clash.
    assert "tiny" not in ran["blocks"].err


def test_a_model_is_listed(ran):
    assert {"toy", "mnb"} <= listed(ran["models"])
    assert "Output follows the rate." in ran["models"].out


def test_the_catalogue_has_the_block_and_its_user(ran):
    page = ran["blocks --markdown"].out
    (row,) = [line for line in page.splitlines() if line.startswith("| [HalfRule]")]
    assert "`toy`" in row
    assert "`i = weight*eps_i`" in page.partition("## HalfRule")[2]
    assert "left out" not in page


@pytest.mark.parametrize(("number", "block"), list(enumerate(SWAPS)))
def test_swapping_a_block_in(ran, folder, number, block):
    output = pd.read_csv(folder / f"{number}.csv")["y"]
    np.testing.assert_allclose(output, -SWAPS[block] * 0.5 ** np.arange(3))


def test_checking_a_plug_in_leaves_nothing_behind(ran, folder):
    assert "passes: 1 invariant" in ran["check HalfRule --draws 3"].out
    assert not (folder / ".hypothesis").exists()


@pytest.mark.parametrize(
    ("line", "name", "why"),
    [
        ("blocks", "lacks", "No module named 'not_there'"),
        ("blocks", "exits", "SystemExit"),
        ("blocks", "number", "not a block"),
        ("blocks", "Garbled", "Garbled.law"),
        ("models", "lacks", "No module named 'not_there'"),
        ("models", "raises", "no data"),
        ("models", "number", "not a model"),
    ],
)
def test_a_broken_plug_in_is_named_and_left_out(ran, line, name, why):
    notes = ran[line].err.split("Note: ")
    (note,) = [note for note in notes if f"`{name}` of the package `faulty`" in note]
    assert why in note
    assert name not in listed(ran[line])


@pytest.mark.parametrize(("model", "why"), [("raises", "no data"), ("lacks", "not_there")])
def test_using_a_broken_model_is_an_error(ran, model, why):
    result = ran[f"irf {model} --shock e"]
    assert result.code == 1
    assert why in result.err


def test_a_name_that_we_have_stays_ours(ran):
    assert {"FixedRate", "faulty.FixedRate"} <= listed(ran["blocks"])
    assert "`FixedRate` is registered more than once" in ran["blocks"].err
    assert "faulty.mnb" in listed(ran["models"])
    assert ran["irf mnb --shock eps_i --periods 2 --variables gdp"].code == 0


def test_a_name_that_two_plug_ins_claim_is_nobodys(ran):
    assert {name for name in listed(ran["models"]) if "twin" in name} == {
        "faulty.twin",
        "tiny.twin",
    }
    result = ran["irf twin --shock eps_i"]
    assert result.code == 1
    assert "`faulty.twin` and `tiny.twin`" in result.err


def test_a_plug_in_registers_scenarios(ran, folder):
    assert pd.read_csv(folder / "rise.csv")["y"].tolist() == pytest.approx([-0.5, -0.25])


def test_a_plug_in_registers_observables(ran, folder):
    result = ran["forecast toy data.csv --periods 2 --variables y --csv forecast.csv"]
    assert "registered for toy" in result.err
    assert pd.read_csv(folder / "forecast.csv")["mean"].tolist() == pytest.approx([0.4, 0.2])


def test_scenarios_that_are_no_dict_name_their_package(ran):
    assert (ran["scenario rbc"].code, "`faulty`" in ran["scenario rbc"].err) == (1, True)
