"""One catalogue holds the kinds of error."""

import ast
import json
from pathlib import Path

import pytest
from macroblocks.framework import ModelError, ModelWarning, sweep
from macroblocks.framework.support import Kind
from toys import toy

ROOT = Path(__file__).parents[2]


def calls():
    for path in (ROOT / "framework").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        yield from (node for node in nodes if isinstance(node, ast.Call))


def test_every_kind_comes_from_the_catalogue():
    spelt, unknown = set(), set()
    for call in calls():
        name = ast.unparse(call.func).rpartition(".")[2]
        if name == "ModelError":
            given = [each.value for each in call.keywords if each.arg == "kind"]
            nodes = (node for value in given for node in ast.walk(value))
            spelt |= {node.value for node in nodes if isinstance(node, ast.Constant)} - {0, 1}
        elif name in ("unknown", "check_known") and isinstance(call.args[0], ast.Constant):
            unknown.add(f"unknown {call.args[0].value}")
    assert spelt == {"unknown "}  # which `Kind` is then asked for
    assert len(unknown) > 10 and unknown <= set(Kind)


def test_the_released_kinds_stay():
    for file in (ROOT / "tests" / "released").glob("*/kinds.json"):
        assert set(json.loads(file.read_text())) <= set(Kind)


def test_an_errors_kind_is_plain_text():
    assert type(ModelError("", kind=Kind.DRIFT).kind) is str


def test_a_sweep_stops_at_a_misuse_and_records_any_other_kind():
    def failing(kind):
        def function(solution):
            raise ModelError("no.", kind=kind)

        return sweep(function, toy("y = rho*y(-1) + e", "y", {"rho": 0.5}), {"rho": [0.1]})

    assert failing(Kind.INVALID_START)["status"].tolist() == ["invalid start"]
    assert failing("unknown to the catalogue")["status"].tolist() == ["unknown to the catalogue"]
    with pytest.raises(ModelError, match="Missing file"):
        failing(Kind.MISSING_FILE)


def test_a_warning_points_to_the_users_own_line():
    with pytest.warns(ModelWarning, match="deviation of zero") as caught:
        toy("y = e", "y").with_parameters(sigma_e=0).solve().irf("e")
    assert caught[0].filename == __file__
