"""The site and the index leave nothing out. `.ci/run` builds the site itself."""

import re

from examples import DOCS, PAGES, links
from macroblocks import framework


def test_the_api_pages_have_every_public_name_of_the_framework():
    text = "".join(page.read_text(encoding="utf-8") for page in (DOCS / "api").glob("*.md"))
    listed = re.findall(r"^::: macroblocks\.framework\.(\w+)$", text, re.M)
    assert sorted(listed) == sorted([*framework.__all__, "replication", "testing"])


def test_the_index_links_to_every_page():
    index = DOCS / "index.md"
    pages = {page for page in PAGES if DOCS in page.parents and page.parent.name != "api"}
    assert pages - {index, *links(index)} == set()
