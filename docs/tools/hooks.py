"""MkDocs hooks: let mkdocstrings find the source, and turn each notebook into a page."""

import contextlib
import os
import re
import shutil
import tempfile
from pathlib import Path

import nbformat
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File
from nbclient import NotebookClient
from nbconvert import MarkdownExporter
from traitlets.config import Config

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("framework", "blocks", "assembled_models")
KERNEL = Config(KernelManager={"transport": "ipc" if os.name == "posix" else "tcp"})  # no open port

_source = tempfile.TemporaryDirectory()


@event_priority(100)  # before mkdocstrings reads its settings
def on_config(config):
    """Lay the source out as it is installed, because mkdocstrings reads it without importing it.

    A package that loads lazily lists its names in a stub, so the stub becomes its `__init__.py`.
    """
    namespace = Path(_source.name, "macroblocks")
    shutil.rmtree(namespace, ignore_errors=True)
    for package in PACKAGES:
        shutil.copytree(ROOT / package, namespace / package, ignore=shutil.ignore_patterns("*.pyc"))
    (namespace / "__init__.py").touch()
    for stub in list(namespace.rglob("__init__.pyi")):
        stub.replace(stub.with_suffix(".py"))
    config.plugins["mkdocstrings"].config.handlers["python"]["paths"] = [_source.name]


def on_files(files, config):
    """Run each notebook in Jupyter, and add it with its outputs as a page of the same name."""
    for file in [file for file in files if file.src_uri.endswith(".ipynb")]:
        if file.inclusion.is_excluded():
            continue
        notebook = nbformat.reads(file.content_string, as_version=4)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            NotebookClient(notebook, config=KERNEL).execute()
        text, resources = MarkdownExporter().from_notebook_node(notebook, {"unique_key": file.name})
        text = text.replace(' border="1" class="dataframe"', "")  # the theme styles plain tables
        title, body = text.split("\n", 1)
        download = f'<a href="{file.name}.ipynb" download>Download this notebook</a>'
        made = {f"{file.name}.md": f"{title}\n\n{download}\n{body}", **resources["outputs"]}
        for name, content in made.items():
            uri = Path(file.src_uri).with_name(name).as_posix()
            files.append(File.generated(config, uri, content=content))


def on_page_markdown(markdown, **_):
    """Point each link to a notebook at the notebook's page."""
    return re.sub(r"(\]\([\w./]+)\.ipynb\)", r"\1.md)", markdown)
