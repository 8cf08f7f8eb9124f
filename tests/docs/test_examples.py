"""Every example in the README, the docs and the notebooks is run, each page in an empty folder.

`docs/tools/examples.py` says how a page marks its files and outputs.
"""

import json

import pytest
from click.testing import CliRunner
from examples import DOCS, NOTEBOOKS, PAGES, ROOT, links, run
from figures import shown, sources
from macroblocks.framework.cli import main

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_examples_run(page, tmp_path):
    run(page, tmp_path)
    own_figures = [name for name in shown(page) if page in sources(name)]
    assert [name for name in own_figures if not (tmp_path / name).exists()] == []


def test_a_wrong_output_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nprint(1 + 1)\n```\n\n<!-- output -->\n```text\n3\n```\n")
    with pytest.raises(AssertionError, match="but prints\n2"):
        run(page, tmp_path)


@each_page
def test_links_lead_somewhere(page):
    assert [target for target in links(page) if not target.exists()] == []


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_notebooks_are_stored_without_outputs(notebook):
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") for cell in cells)


def test_catalogue_is_up_to_date():
    written = CliRunner().invoke(main, ["blocks", "--markdown"]).stdout
    stored = (DOCS / "blocks.md").read_text(encoding="utf-8")
    assert stored == written, "run `macroblocks blocks --markdown > docs/blocks.md`"
