"""Running a tool in a process of its own. `peer_drivers/serving.py` is the other side."""

import subprocess
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from measuring import fresh_process

DRIVERS = Path(__file__).resolve().parent / "peer_drivers"
ENVIRONMENT = Path.home() / ".cache" / "macroblocks-peers"


class Driver:
    """It is kept running, so that its turns can be short."""

    def __init__(self, command: list, folder: Path, stack: ExitStack) -> None:
        self._cold = partial(fresh_process, *command, "cold", cwd=folder)
        self.first = numbers(self._cold().output)  # this also fills the caches of compiled code
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._process = stack.enter_context(
            subprocess.Popen(command, cwd=folder, text=True, **pipes)
        )
        stack.callback(self._process.kill)

    def cold_start(self) -> list[float]:
        """Seconds and megabytes."""
        return list(self._cold()[:2])

    def ask(self, request: str) -> list[float]:
        with suppress(BrokenPipeError):  # its output says why
            print(request, file=self._process.stdin, flush=True)
        output = ""
        for line in self._process.stdout:
            output += line
            if line.startswith("RESULT"):
                break
        return numbers(output)


def numbers(output: str) -> list[float]:
    for line in output.splitlines():
        if line.startswith("RESULT"):
            return list(map(float, line.split()[1:]))
    raise RuntimeError(output)


def python_with(requirement: str, environment: Path, python: str) -> Path:
    """The interpreter of an environment that has the packages `requirement`."""
    own = environment / "bin" / "python"
    if not own.exists():
        fresh_process(python, "-m", "venv", environment)
    fresh_process(
        own, "-m", "pip", "install", "-q", "--disable-pip-version-check", *requirement.split()
    )
    return own
