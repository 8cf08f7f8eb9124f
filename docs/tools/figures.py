"""Rebuild the figures of the README and the docs: `python docs/tools/figures.py`.

The source of `docs/figures/NAME.png` is the script `docs/figures/NAME.py` if there is one.
Otherwise it is the page that shows the figure and has an example that saves `NAME.png`.
"""

import contextlib
import re
import runpy
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import click
from examples import DOCS, PAGES, ROOT, examples, links, run

FIGURES = DOCS / "figures"


def shown(page: Path) -> list[str]:
    """The file names of the figures that a page shows."""
    return [file.name for file in links(page) if file.parent == FIGURES and file.suffix != ".py"]


def sources(name: str) -> list[Path]:
    """The script or the pages that make a figure. There should be exactly one."""
    script = (FIGURES / name).with_suffix(".py")
    if script.exists():
        return [script]
    saves = re.compile(rf"""[\s"']{re.escape(name)}\b""")
    return [
        page
        for page in PAGES
        if name in shown(page) and any(saves.search(example.code) for example in examples(page))
    ]


@click.command(help="Rebuild the figures NAMES, such as `what_if.png`, or else all figures.")
@click.argument("names", nargs=-1)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=FIGURES,
    help="Write to this folder instead of docs/figures.",
)
def rebuild(names: tuple[str, ...], out: Path) -> None:
    by_source = defaultdict(list)
    for name in names or sorted({name for page in PAGES for name in shown(page)}):
        found = sources(name)
        if len(found) != 1:
            raise click.ClickException(f"{name} needs one source, and has {len(found)}.")
        by_source[found[0]].append(name)

    out.mkdir(parents=True, exist_ok=True)
    for source, made in by_source.items():
        with tempfile.TemporaryDirectory() as folder:
            if source.suffix == ".py":
                with contextlib.chdir(folder):
                    runpy.run_path(str(source))
            else:
                run(source, Path(folder), check_output=False)
            for name in made:
                shutil.copyfile(Path(folder, name), out / name)
                click.echo(f"{name} from {source.relative_to(ROOT)}")


if __name__ == "__main__":
    rebuild()
