"""A file's statements as one list, through which MATLAB's loops can go more than once."""

from collections.abc import Callable, Iterator, Sequence

from ..support import Kind, ModelError
from .language.limits import MOST_STATEMENTS
from .language.statements import MATLAB, Scanner, Statement, too_many_statements
from .matlab.programs import Instruction

Step = Statement | Instruction


class Script:
    """It grows as it is read, since a declaration changes how the text after it is split."""

    def __init__(
        self, scanner: Scanner, split: Callable[[Sequence[Statement]], list[Instruction]]
    ) -> None:
        self._scanner, self._split = scanner, split
        self._steps: list[Step] = []
        self._fault: ModelError | None = None
        self._coming = self._all_steps()

    def at(self, position: int) -> Step | None:
        while len(self._steps) <= position and (step := self._next()):
            self._steps.append(step)
        return self._steps[position] if position < len(self._steps) else None

    def _next(self) -> Step | None:
        """A fault is raised again each time that the reading comes to it."""
        try:
            step = None if self._fault else next(self._coming, None)
            if step and len(self._steps) >= MOST_STATEMENTS:
                raise step.place.locate(too_many_statements())
        except ModelError as error:
            self._fault = error
        if self._fault:
            raise self._fault
        return step

    def check_end(self, unclosed: int | None) -> None:
        """`unclosed` is the position of a MATLAB block that has hidden the rest of the file."""
        if place := self._scanner.open_comment:
            raise place.error("the comment never ends.", Kind.SYNTAX, "add `*/`.")
        if unclosed is not None:
            step = self._steps[unclosed]
            raise step.place.error(f"`{step.word}` never ends.", Kind.SYNTAX, "add `end`.")

    def _all_steps(self) -> Iterator[Step]:
        """A matrix may go on over several lines."""
        lines: list[Statement] = []
        depth = 0
        for statement in self._scanner:
            for part in statement.body if statement.word == "verbatim" else [statement]:
                if part.word == MATLAB:
                    lines.append(part)
                    depth += sum(map(part.code.count, "[{")) - sum(map(part.code.count, "]}"))
                if lines and (depth <= 0 or part.word != MATLAB):
                    yield from self._split(lines)
                    lines, depth = [], 0
                if part.word != MATLAB:
                    yield part
        yield from self._split(lines) if lines else ()
