"""A rerun takes stored points only if all that the function reads is as it was."""

import importlib
import re
import subprocess
import sys
import threading
import warnings

import pytest
from macroblocks import assembled_models
from macroblocks.framework import ModelWarning, sweep
from macroblocks.framework.support.fingerprint import fingerprint
from macroblocks.framework.support.inspection import Inspection
from toys import toy

MODEL, POINT = toy("y = rho*y(-1) + e", "y", {"rho": 0.5}), {"rho": [0.5]}
IMPORTS = """
import collections, dataclasses, decimal, enum, functools, math, operator, statistics, types
import attrs, numpy as np
"""
# Each defines `f`, whose value is the number that replaces N.
SCRIPTS = {
    "dataclass": "@dataclasses.dataclass\nclass S:\n w: int = 0\ns = S(N)\nf = lambda _: s.w",
    "class attribute": "class S:\n w = N\nf = lambda _: S.w",
    "inherited": "class A:\n def w(self): return N\nclass B(A): pass\nb = B()\nf = lambda _: b.w()",
    "property": "class S:\n @property\n def w(self): return N\ns = S()\nf = lambda _: s.w",
    "static method": "class S:\n @staticmethod\n def w(): return N\nf = lambda _: S.w()",
    "slots": "class S:\n __slots__ = ['w']\ns = S()\ns.w = N\nf = lambda _: s.w",
    "callable": "class F:\n def __call__(self, _): return self.w\nf = F()\nf.w = N",
    "attrs method": "@attrs.frozen\nclass S:\n def w(self): return N\ns = S()\nf = lambda _: s.w()",
    "named tuple": "s = collections.namedtuple('S', 'w')(N)\nf = lambda _: s.w",
    "namespace": "s = types.SimpleNamespace(w=N)\nf = lambda _: s.w",
    "enum": "s = enum.Enum('E', 'a b')(N)\nf = lambda _: s.value",
    "decimal": "s = decimal.Decimal(N)\nf = lambda _: float(s)",
    "deque": "s = collections.deque([N])\nf = lambda _: s[0]",
    "numpy": "g = [np.min, np.max][N - 1]\nf = lambda _: g([1, 2])",
    "ufunc": "g = [np.floor, np.ceil][N - 1]\nf = lambda _: g(1.5)",
    "built-in": "g = [min, max][N - 1]\nf = lambda _: g([1, 2])",
    "library": "g = [statistics.median_low, statistics.median_high][N - 1]\n"
    "f = lambda _: g([1, 2])",
    "getter": "g = operator.itemgetter(N)\nf = lambda _: g([0, 1, 2])",
    "cached": "@functools.cache\ndef g(): return N\nf = lambda _: g()",
    "factory": "d = collections.defaultdict(lambda: N)\nf = lambda _: d.copy()[0]",
    "class body": "w = N\ndef f(_):\n class S:\n  v = w\n return S.v",
    "table's attrs": "import pandas\ns = pandas.Series([0])\ns.attrs['w'] = N\n"
    "f = lambda _: s.attrs['w']",
    "attribute": "def f(_): return f.w\nf.w = N",
}


def defined(script, number):
    exec(IMPORTS + re.sub(r"\bN\b", str(number), script), scope := {"__name__": __name__})
    return scope["f"]


def resumed(function, path):
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".*another model or function")
        return sweep(function, MODEL, POINT, path=path)["value"][0]


@pytest.mark.parametrize("script", SCRIPTS.values(), ids=SCRIPTS)
def test_a_change_is_seen_and_no_change_resumes(script, tmp_path):
    path = tmp_path / "sweep.jsonl"
    assert [resumed(defined(script, n), path) for n in (1, 2, 1, 2)] == [1, 2, 1, 2]
    assert len(path.read_text().splitlines()) == 3


def test_the_users_other_modules_and_data_files_count(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_settings.py").write_text("def w():\n    return weight\n")
    module, path = importlib.import_module("my_settings"), tmp_path / "sweep.jsonl"
    for script in (
        "import my_settings\nf = lambda _: my_settings.weight",
        "import my_settings\ng = lambda m: m.weight\nf = lambda _: g(my_settings)",
        "import my_settings\nf = lambda _: getattr(my_settings, 'weight')",
        "from my_settings import w\nf = lambda _: w()",
    ):
        for module.weight in (1, 2):
            assert resumed(defined(script, 0), path) == module.weight
    late = defined("def f(_):\n import my_settings\n return my_settings.weight", 0)
    resumed(late, path)
    with pytest.raises(ModelWarning, match="import my_settings"):
        resumed(late, path)
    file = tmp_path / "weight.dat"
    for weight in (1, 2):
        file.write_text(str(weight))
        assert resumed(lambda _: float(file.read_text()), path) == weight


def test_what_cannot_be_compared_is_named_when_points_are_reused(tmp_path):
    lock, path = threading.Lock(), tmp_path / "sweep.jsonl"
    resumed(function := lambda _: float(lock.locked()), path)
    with pytest.raises(ModelWarning, match="`lock`, which cannot be compared"):
        resumed(function, path)


def test_a_solution_counts_the_same_before_and_after_its_use(tmp_path):
    base, path = MODEL.solve(), tmp_path / "sweep.jsonl"
    for _ in range(2):
        resumed(lambda _: base.moments().std["y"] + base.irf("e")["y"].sum(), path)
    assert len(path.read_text().splitlines()) == 2
    for rho in (0.1, 0.2):
        base = MODEL.with_parameters(rho=rho).solve()
        assert resumed(lambda _: base.irf("e")["y"].iloc[1], path) == pytest.approx(rho)  # noqa: B023


@pytest.mark.parametrize("name", ["mnb", "an_schorfheide"])
def test_our_models_keep_their_stored_fingerprints(name, tmp_path):
    model, inspection = getattr(assembled_models, name)(), Inspection(tmp_path)
    assert inspection.fingerprint(model) == fingerprint(model)
    assert not inspection.unseen


def test_another_process_gets_the_same_fingerprints():
    scripts = [re.sub(r"\bN\b", "1", script) for script in SCRIPTS.values()]
    code = f"""
from macroblocks.framework.support.inspection import Inspection
for script in {scripts!r}:
    exec({IMPORTS!r} + script, scope := {{"__name__": "__main__"}})
    print(Inspection("x").fingerprint(scope["f"]))
"""
    first, second = (subprocess.check_output([sys.executable, "-c", code]) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("script", "named"),
    [
        ("import os\nf = lambda _: float(os.environ.get('NO_SUCH_WEIGHT', 1))", "environ"),
        ("w = 1\nf = lambda _: globals()['w']", "globals"),
        ("f = lambda _: float(np.loadtxt(FOLDER + '/w' + str(1)))", "loadtxt"),
        ("f = lambda _: len('MODEL')", "@#include"),
    ],
)
def test_what_is_looked_up_as_the_function_runs_is_named(script, named, tmp_path):
    (tmp_path / "w1").write_text("1")
    (tmp_path / "m.mod").write_text('@#include "other.mod"')
    script = script.replace("FOLDER", repr(str(tmp_path)))
    function = defined(script.replace("'MODEL'", repr(str(tmp_path / "m.mod"))), 0)
    resumed(function, tmp_path / "sweep.jsonl")
    with pytest.raises(ModelWarning, match=named):
        resumed(function, tmp_path / "sweep.jsonl")
