"""A file's steady-state steps become closed forms and derived parameters.

So the steady state follows later changes of parameters, as it does in Dynare.
"""

from ..declare.records import Requirement
from ..expressions import tree
from ..expressions.tree import Expression, Name, Operation
from .contents import ModFile
from .language.definitions import Definition, Namer
from .language.values import Unknown
from .matlab.tracing import Condition
from .steady_steps import SteadySteps

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class SteadyBlock:
    """`forms` are the variables' steady states, and `definitions` the parameters.

    `requirements` keep the parameters on the branches that a steady-state file took.
    """

    def __init__(self, file: ModFile, namer: Namer) -> None:
        steps = SteadySteps(file)
        self.source, self.place, self.supplied = steps.source, steps.place, steps.supplied
        self._file, self._namer = file, namer
        self._trace, self._latest = steps.trace, steps.latest
        self._names: dict[str, str] = {}
        self.forms: dict[str, Definition] = {}
        self.definitions: dict[str, Definition] = {}
        self.former: dict[str, str] = {}  # a new name for the value that a parameter had before
        self.reading: dict[str, str] = {}  # the definitions that only read a variable's `initval`
        self._name_steps()
        self.requirements = list(dict.fromkeys(map(self._requirement, self._trace.conditions)))
        self._trace.note_searches(file.notices)
        if steps.reads_sizes:
            heading = "read once, so the steady state does not follow changed or estimated sizes"
            file.notices.add(heading, "M_.Sigma_e", self.place)
        for name in self.former:
            heading = (
                f"`{self.source}` reads these before it sets them, so in Dynare they may change "
                "each time that it runs"
            )
            file.notices.add(heading, name, self.place)

    def _name_steps(self) -> None:
        """A parameter can read only parameters, so whatever feeds one becomes one too."""
        kinds, trace = self._file.kinds, self._trace
        final = {key: name for name, key in self._latest.items() if name in kinds}
        levels = {key for key, name in final.items() if kinds[name] == "variable"}
        tested = {*tree.names_in(*(each.formula for each in trace.conditions))} & {*trace.steps}
        live = set(trace.sources({*final, *tested}))
        parameters = set(trace.sources((live - levels) | tested))
        for key, step in trace.steps.items():
            if key not in live:
                continue
            target = trace.targets[key]
            if not isinstance(step.value, Unknown):
                step = step._replace(value=self._renamed(step.value))
            if key not in parameters:
                self._names[key], self.forms[target] = target, step
                continue
            is_own_name = key in final and key not in levels
            name = target if is_own_name else self._namer(target, f"{target}_steady")
            self._names[key], self.definitions[name] = name, step
            if kinds.get(target) == "variable" and target not in self._latest:
                self.reading[name] = target
            if key in levels:
                self.forms[target] = Definition(Name(name), step.place)

    def _renamed(self, node: Expression) -> Expression:
        if not isinstance(node, Name):
            return tree.rebuilt(node, self._renamed)
        if node.name in self._trace.steps:
            return Name(self._names[node.name])
        if node.name in self._latest:
            if node.name not in self.former:
                self.former[node.name] = self._namer(f"{node.name}_given")
            return Name(self.former[node.name])
        return node

    def _requirement(self, condition: Condition) -> Requirement:
        claim = self._renamed(condition.formula)
        if not isinstance(claim, Operation) or claim.operator not in _OPPOSITE:
            claim = Operation("!=", (claim, tree.ZERO))
        if not condition.holds:
            claim = Operation(_OPPOSITE[claim.operator], claim.operands)
        meaning = f"{condition.place} takes the same branch as when `read_mod` read it"
        return Requirement(claim, meaning)
