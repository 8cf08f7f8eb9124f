"""Every figure of the docs is shown on a page, and one command rebuilds it."""

import pytest
from click.testing import CliRunner
from examples import PAGES
from figures import FIGURES, rebuild, shown, sources

STORED = sorted(file.name for file in FIGURES.iterdir() if file.is_file() and file.suffix != ".py")


def test_the_stored_figures_are_those_that_pages_show():
    assert set(STORED) == {name for page in PAGES for name in shown(page)}


@pytest.mark.parametrize("name", STORED)
def test_a_figure_has_one_source(name):
    assert len(sources(name)) == 1, f"save {name} in an example of the page that shows it"


def test_every_script_has_its_figure():
    assert {f"{script.stem}.png" for script in FIGURES.glob("*.py")} <= set(STORED)


def test_the_command_rebuilds_from_a_script_and_from_a_page(tmp_path):
    names = ["folders.png", "what_if.png"]
    result = CliRunner().invoke(rebuild, [*names, "--out", str(tmp_path)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert sorted(file.name for file in tmp_path.iterdir()) == names
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in names)


def test_the_command_refuses_a_figure_without_a_source(tmp_path):
    result = CliRunner().invoke(rebuild, ["nothing.png", "--out", str(tmp_path)])
    assert result.exit_code == 1
    assert "nothing.png needs one source" in result.output
