"""The command line."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module  # noqa: TID251
from typing import Any

import click

# `support` loads numpy, so it is imported only after `run` has set the process up.

# Each command, and its module. Only the one that is run is imported.
_MODULES = {
    "baseline": "responses",
    "blocks": "library",
    "check": "check",
    "compare": "compare",
    "describe": "library",
    "estimate": "estimate",
    "export": "export",
    "forecast": "forecast",
    "foresight": "foresight",
    "graph": "library",
    "irf": "responses",
    "models": "library",
    "moments": "moments",
    "replicate": "replicate",
    "report": "report",
    "run": "run_file",
    "scenario": "responses",
}


class _Commands(click.Group):
    """Mistakes end in a message and exit code 1, and notices come without a line of source."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        # On Windows, redirected output is in a code page, which lacks most letters.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")
        return super().main(*arguments, **options)

    def list_commands(self, context: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name in _MODULES:
            return getattr(import_module(f".{_MODULES[name]}", __name__), name)
        if context.resilient_parsing:
            return None
        from ..support import suggestion

        context.fail(f"there is no command `{name}`; {suggestion(name, _MODULES)}")

    def invoke(self, context: click.Context) -> Any:
        from ..support import ModelError, ModelWarning
        from ..support.files import full_disk_hint

        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Note: {message}", err=True
            )
            try:
                return super().invoke(context)
            except ModelError as error:
                click.echo(str(error), err=True)
                context.exit(1)
            except OSError as error:
                if not (hint := full_disk_hint(error)):
                    raise
                click.echo(f"Cannot write the output: {hint}", err=True)
                context.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="macroblocks")
def main() -> None:
    """Build, solve and use macroeconomic models that are lists of reusable blocks.

    In each command, MODEL is the name of a registered model, FILE.py:NAME or a Dynare .mod file.
    """


def run() -> None:
    """`main`, as a process of its own.

    Imports make many objects and no garbage, and looking through them costs a tenth of the time.
    """
    gc.set_threshold(100_000, 50, 50)
    if sys.argv[1:2] == ["check"]:  # on its many small matrices, more threads only spin
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        main()
    finally:
        gc.freeze()
