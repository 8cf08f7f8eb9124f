"""HTML pages: what they show, that text stays text, and that they need nothing else."""

import base64
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pandas as pd
import pytest
from click.testing import CliRunner
from macroblocks.framework import Block, Model, compare
from macroblocks.framework.cli import main
from macroblocks.framework.present.html import page as html
from macroblocks.framework.present.reports import models as reports
from toys import new_keynesian, refusal, text_block, toy

MARKUP = '</td><script>document.title="ran"</script><img src="x.png"> & $\\frac$ {{ 7*7 }} "--'


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.attributes, self.texts, self.rows = source, [], [], [], []
        self.feed(source)

    @classmethod
    def at(cls, path):
        return cls(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes
        self.rows += [[]] if tag == "tr" else []

    def handle_data(self, text):
        self.texts.append(text)
        if self.rows and self.lasttag in ("td", "th") and text.strip():
            self.rows[-1].append(text)

    def values(self, attribute):
        return [value for name, value in self.attributes if name == attribute]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """A model's report and a comparison's, with markup wherever a user can write."""
    block = text_block("x = rho*x(-1) + 1/2 + e", "x", {"rho": 0.5}, "e")
    block = block.with_meanings(x=(MARKUP, MARKUP), rho=MARKUP, e=MARKUP)
    model = Model([block], name=MARKUP, summary=MARKUP)
    variant = model.with_parameters(rho=0.8).add(text_block("y = 2*x", "y", name="more"))
    folder = tmp_path_factory.mktemp("pages")
    model.report(folder / "model.html", periods=3)
    variants = compare({MARKUP: model, f"_{MARKUP}": variant})
    variants.report(folder / "comparison.html", periods=3, explain=True)
    return {path.stem: path for path in folder.iterdir()}


def test_the_report_of_a_model(pages):
    page = Page.at(pages["model"])
    assert page.tags.count("img") == 2  # the response and the graph
    assert re.findall("<h2>(.*)</h2>", page.source)[:3] == ["Responses", "Moments", "Blocks"]
    assert "x = rho*x(-1) + 1/2 + e" in page.values("title")
    assert ["rho", "0.5", MARKUP] in page.rows
    assert ["x", "1.000", MARKUP, MARKUP, "toy"] in page.rows
    assert ["x", "1.000", "1.155", "0.5000", MARKUP] in page.rows


def test_the_report_of_a_comparison(pages):
    page = Page.at(pages["comparison"])
    assert page.tags.count("img") == 3  # the responses, their explanation and the graph
    assert ["more", "added", "text"] in page.rows
    assert "y = 2*x" in page.values("title")
    assert ["rho", "changed", "0.5", "0.8"] in page.rows
    assert ["x", "1.000", "2.500", "1.155", "1.667", "0.5000", "0.8000", MARKUP] in page.rows


@pytest.mark.parametrize("name", ["model", "comparison"])
def test_text_stays_text_and_nothing_is_fetched(pages, name):
    page = Page.at(pages[name])
    assert MARKUP in page.texts
    assert set(page.tags).isdisjoint({"script", "link", "iframe", "object", "embed", "base", "svg"})
    assert not [name for name, _ in page.attributes if name.startswith("on")]
    assert {link.removeprefix("#") for link in page.values("href")} <= set(page.values("id"))
    assert not re.search(r"url\(|@import|https?:", page.source)
    for source in page.values("src"):
        kind, _, data = source.partition(",")
        assert kind in ("data:image/svg+xml;base64", "data:image/png;base64")
        assert not re.search(rb'<script|href="[^#]|url\([^#]', base64.b64decode(data))


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on PATH")
def test_a_browser_draws_the_figures_and_formulas_and_runs_nothing(pages, tmp_path):
    probe = tmp_path / "probe.html"
    probe.write_text(
        f'<iframe src="{pages["comparison"].as_uri()}" width="1200"></iframe><script>'
        "onload = () => { const page = frames[0].document;"
        "const [above, below] = [...page.querySelector('mfrac').children]"
        "  .map(part => part.getBoundingClientRect());"
        "const [base, index] = [...page.querySelectorAll('msub')]"
        "  .find(symbol => symbol.textContent == 'xt').querySelectorAll('mi');"
        "const bottom = part => part.getBoundingClientRect().bottom;"
        "document.body.textContent = JSON.stringify({scripts: page.scripts.length,"
        "  images: [...page.images].map(image => image.naturalWidth > 0),"
        "  sunk: bottom(index) > bottom(base) + 1.5,"
        "  stacked: above.bottom <= below.top, ran: page.title == 'ran'}) }</script>"
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = ["chromium", *(f"--{flag}" for flag in flags.split())]
    command += ["--host-resolver-rules=MAP * ~NOTFOUND"]
    command += [f"--user-data-dir={tmp_path / 'profile'}", probe.as_uri()]
    seen = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert '{"scripts":0,"images":[true,true,true],"sunk":true,"stacked":true,"ran":false}' in seen


def test_a_big_model_gets_a_bounded_report(tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "USUAL_SHOCKS", 2)
    monkeypatch.setattr(reports, "USUAL_VARIABLES", 1)
    blocks = [
        Block.from_text(f"b{n}", f"x{n} = 0.5*x{n}(-1) + e{n}", [f"x{n}"], shocks={f"e{n}": n})
        for n in range(61)
    ]
    model = Model(blocks)
    model.report(tmp_path / "big.html", periods=2)
    page = Page.at(tmp_path / "big.html")
    assert page.tags.count("img") == 2
    for said in ["first 2 of 61 shocks", "first 1 of 61 variables", "too large", "size 0.01 (e0)"]:
        assert said in page.source
    everything = {"shocks": model.shocks, "variables": model.variables}
    refusal(lambda: model.report(tmp_path / "a.html", **everything), "past a limit", "3,721 panels")


def test_a_report_that_fails_leaves_the_old_file(tmp_path):
    path, model = tmp_path / "report.html", new_keynesian()
    path.write_text("old")
    refusal(lambda: new_keynesian(phi=0.5).report(path), "indeterminacy")
    refusal(lambda: model.report(path, shocks="v"), "unknown innovation")
    refusal(lambda: model.report(path, variables="q"), "unknown variable")
    refusal(
        lambda: compare([model, new_keynesian(phi=0.5)]).report(path), "indeterminacy", "phi=0.5"
    )
    refusal(lambda: model.report(tmp_path / "no" / "a.html", shocks=[]), "unwritable file")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_model_without_innovations_or_moments_has_a_report(tmp_path):
    toy("x = 0.5*x(-1)", "x", shocks="").report(tmp_path / "still.html")
    assert Page.at(tmp_path / "still.html").rows[1] == ["x", "0"]
    toy("x = x(-1) + e", "x", linear=True).report(tmp_path / "walk.html", shocks=[])
    assert Page.at(tmp_path / "walk.html").rows[1] == ["x"]


def test_tables_have_spanning_headings_and_a_limit(monkeypatch):
    monkeypatch.setattr(html, "MOST_ROWS", 2)
    columns = pd.MultiIndex.from_tuples([("a", "x"), ("a", "y"), ("b", "x")])
    table = pd.DataFrame([[1234.567, 1e-7, -0.0]] * 3, columns=columns)
    page = Page(html.page("title", [("heading", table)]))
    assert page.rows == [["a", "b"], ["x", "y", "x"]] + [
        [n, "1234.57", "1.000e-07", "0"] for n in "01"
    ]
    assert page.values("colspan") == ["1", "2", "1"]
    assert "The table shows the first 2 of 3 rows." in page.texts


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text(
        "from macroblocks.framework import Block\n"
        "small = [Block.from_text('a', 'x = rho*x(-1) + e', ['x'], {'rho': 0.5}, {'e': 1})]"
    )
    line = "report m.py:small --set rho=0.6"
    assert CliRunner().invoke(main, line).output == "Wrote report.html\n"
    assert ["x", "1.250", "0.6000"] in Page.at(tmp_path / "report.html").rows
    CliRunner().invoke(main, f"{line} --variant loud sigma_e=2 --html two.html")
    assert ["x", "1.250", "2.500", "0.6000", "0.6000"] in Page.at(tmp_path / "two.html").rows
