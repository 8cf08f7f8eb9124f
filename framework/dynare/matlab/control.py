"""Conditions and loops: whether the next statement runs, and which one that is."""

from collections.abc import Callable, Sequence
from enum import Enum, auto

from attrs import define, field

from ...data.reading.mfile_expressions import as_matrix
from ...data.reading.mfile_matrices import NotEvaluated
from ...data.reading.mfile_statements import Token
from ..language.values import Unknown
from .evaluating import Thing, is_cells, split
from .programs import CLOSING, OPENING, Instruction
from .session import Session, Unfollowed
from .tracing import entries

BRANCHES = ("else", "elseif", "case", "otherwise", "catch")
_LOOPS = ("for", "parfor", "while")


class State(Enum):
    RUNS = auto()
    WAITS = auto()  # for a later branch
    IS_OVER = auto()
    IN_DOUBT = auto()  # whether it runs, or how often, is not known


@define
class Block:
    word: str
    state: State
    position: int
    name: str = ""  # of the variable of a `for`
    values: list[Thing] = field(factory=list)  # those still to come; the subject of a `switch`
    repeats: bool = False


class Control:
    """`value` works out an expression, and `store` assigns to a name."""

    def __init__(
        self,
        session: Session,
        value: Callable[[Sequence[Token]], Thing],
        store: Callable[[str, Thing], None],
    ) -> None:
        self._session, self._value, self._store = session, value, store
        self.open: list[Block] = []

    @property
    def state(self) -> State:
        """A block inside one that does not run is opened in the same state, so the last tells."""
        return self.open[-1].state if self.open else State.RUNS

    @property
    def skips(self) -> bool:
        return self.state in (State.WAITS, State.IS_OVER)

    @staticmethod
    def takes(word: str) -> bool:
        return word in (*OPENING, *BRANCHES, "break", "continue") or bool(CLOSING.fullmatch(word))

    def follow(self, instruction: Instruction, position: int) -> int:
        """The position of the next statement."""
        word, rest = instruction.word, instruction.tokens[1:]
        if word in OPENING:
            inherited = State.IS_OVER if self.skips else self.state
            self.open.append(block := Block(word, inherited, position))
            if not self.skips:
                self._enter(block, rest, instruction)
        elif word in BRANCHES and self.open:
            self._branch(self.open[-1], word, rest)
        elif word in ("break", "continue"):
            self._leave(word, instruction)
        elif self.open:
            return self._end(instruction, position)
        return position + 1

    def note_failure(self) -> None:
        """What could not be worked out may raise an error, which a `try` would catch."""
        first = next((n for n, block in enumerate(self.open) if block.word == "try"), None)
        for block in self.open[first:] if first is not None else ():
            block.state = State.IN_DOUBT

    def _enter(self, block: Block, rest: list[Token], instruction: Instruction) -> None:
        if block.word in ("for", "parfor"):
            self._start_loop(block, rest, instruction)
        elif block.state is State.IN_DOUBT or block.word == "try":
            return
        elif block.word == "switch":
            try:
                block.values, block.state = [self._value(rest)], State.WAITS
            except NotEvaluated:
                block.state = State.IN_DOUBT
        elif block.word == "if" or (block.word == "while" and self._session.steps_left > 0):
            block.state = self._chosen(lambda: self._is_true(self._value(rest)))
            block.repeats = block.word == "while" and block.state is State.RUNS
        else:
            block.state = State.IS_OVER if block.word == "function" else State.IN_DOUBT

    def _start_loop(self, block: Block, rest: list[Token], instruction: Instruction) -> None:
        if rest and rest[0].text == "(" and split(rest, 1)[1] == len(rest) - 1:
            rest = rest[1:-1]
        block.name = rest[0].text if rest else ""
        try:
            if block.state is State.IN_DOUBT or len(rest) < 3 or rest[1].text != "=":
                raise NotEvaluated("")
            columns = as_matrix(self._value(rest[2:])).T
            if 5 * len(columns) > self._session.steps_left:
                raise NotEvaluated("")
        except NotEvaluated:
            self._doubt_loop(block, instruction)
            return
        block.values = [column[:, None] for column in reversed(columns)]
        block.state = State.RUNS if block.values else State.IS_OVER
        block.repeats = bool(block.values)
        if block.values:
            self._store(block.name, block.values.pop())

    def _doubt_loop(self, block: Block, instruction: Instruction) -> None:
        block.state, block.repeats = State.IN_DOUBT, False
        reason = f"is set by `{block.word}`, which is not run"
        self._store(block.name, Unknown(block.name, instruction.place, reason))

    def _branch(self, block: Block, word: str, rest: list[Token]) -> None:
        if block.state is State.RUNS:
            block.state = State.IS_OVER
        elif block.state is State.WAITS and word == "elseif":
            block.state = self._chosen(lambda: self._is_true(self._value(rest)))
        elif block.state is State.WAITS and word == "case":
            block.state = self._chosen(lambda: self._matches(block.values, self._value(rest)))
        elif block.state is State.WAITS:
            block.state = State.RUNS

    def _leave(self, word: str, instruction: Instruction) -> None:
        loops = [n for n, block in enumerate(self.open) if block.word in _LOOPS]
        if self.skips or not loops or self.open[loops[-1]].state is State.IN_DOUBT:
            return
        is_sure = self.state is State.RUNS
        for block in self.open[loops[-1] :]:
            block.state = State.IS_OVER if is_sure else State.IN_DOUBT
        if is_sure and word == "break":
            self.open[loops[-1]].repeats = False

    def _end(self, instruction: Instruction, position: int) -> int:
        block = self.open[-1]
        is_doubted = block.state is State.IN_DOUBT
        if block.repeats and (is_doubted or (self._session.steps_left <= 0 and block.values)):
            self._doubt_loop(block, instruction)  # once more, to forget all that it assigns
        elif block.repeats and block.values:
            block.state = State.RUNS
            self._store(block.name, block.values.pop())
        else:
            self.open.pop()
            return block.position if block.repeats and block.word == "while" else position + 1
        if block.position >= position:
            raise Unfollowed(instruction)
        return block.position + 1

    def _chosen(self, test: Callable[[], bool]) -> State:
        try:
            return State.RUNS if test() else State.WAITS
        except NotEvaluated:
            return State.IN_DOUBT

    def _is_true(self, thing: Thing) -> bool:
        scalars = entries(as_matrix(thing))
        return bool(scalars) and all(map(self._session.arithmetic.trace.is_true, scalars))

    def _matches(self, subjects: list[Thing], case: Thing) -> bool:
        equal = self._session.arithmetic.binary
        return any(
            isinstance(each, str) and each == subject
            if isinstance(subject, str)
            else self._is_true(equal("==", as_matrix(subject), as_matrix(each)))
            for subject in subjects
            for each in (case if is_cells(case) else (case,))
        )
