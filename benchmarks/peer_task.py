"""Smets and Wouters' model and data, written out as each driver of `peers.py` needs them."""

import json
import warnings
from pathlib import Path

import numpy as np
from macroblocks.framework import Model, ModelWarning, read_mod
from macroblocks.framework.dynare.translating import Translation
from macroblocks.framework.expressions.printing import to_text
from macroblocks.framework.expressions.tree import Expression, Name, names_in, rebuilt
from scipy.io import loadmat

CHANGED = "crpi"  # the policy rule's weight on inflation
_UNSET = ("constepinf", "constebeta", "ctrend")  # the file gives them only starting values


def write_task(source: Path, folder: Path) -> None:
    """The parameters stand where the file starts its estimation, so that no lag drops out."""
    file, datafile = source / "Smets_Wouters_2007.mod", source / "usmodel_data.mat"
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        model = read_mod(file, parameters=dict.fromkeys(_UNSET, 0.5))
    starts = {name: prior.start for name, prior in model.priors.items()}
    model = model.with_parameters(**starts)
    sizes = {f"sigma_{shock}": starts.pop(f"sigma_{shock}") for shock in model.shocks}
    series = loadmat(datafile)
    task = {
        "source": str(file),
        "datafile": str(datafile),
        "parameters": starts,
        "sizes": sizes,
        "steady_state": model.steady_state().to_dict(),
        "changed": CHANGED,
        "values": np.linspace(1.5, 2.1, 20).tolist(),
        "shock": "em",
        "periods": 20,
        "observed": model.observed,
        "data": np.hstack([series[name] for name in model.observed]).tolist(),
    }
    (folder / "task.json").write_text(json.dumps(task))
    (folder / "model.gcn").write_text(gcn_text(model))
    # Dynare would run the whole estimation of the original. The driver gives the commands.
    written = folder / "model.mod"
    model.with_estimation(priors=[CHANGED]).write_mod(written)
    written.write_text(written.read_text().rpartition("steady;")[0])


def gcn_text(model: Model) -> str:
    """A linear model with one lead and lag at most, in gEconpy's language."""
    translation = Translation(model._calibrated)

    def dated(node: Expression) -> Expression:
        if isinstance(node, Name) and node.name in (*model.variables, *model.shocks):
            name = f"{node.name}[{node.shift or ''}]"
            return Name(f"E[][{name}]" if node.shift > 0 else name)
        return rebuilt(node, dated)

    def section(word: str, lines: list[str]) -> str:
        return f"{word}\n{{\n" + "".join(f"{line};\n" for line in lines) + "}"

    sides = [(equation.left, equation.right) for equation in translation.equations]
    read = [*translation.formulas.values(), *(side for pair in sides for side in pair)]
    used = {name for expression in read for name in names_in(expression)}
    values = {name: value for name, value in translation.values.items() if name in used}
    values |= {name: to_text(f) for name, f in translation.formulas.items() if name in used}
    forms = [f"{name}[ss] = {to_text(form)}" for name, form in translation.forms.items()]
    parts = [
        section("identities", [" = ".join(to_text(dated(s)) for s in pair) for pair in sides]),
        section("shocks", [", ".join(f"{shock}[]" for shock in model.shocks)]),
        section("calibration", [f"{name} = {value}" for name, value in values.items()]),
    ]
    blocks = [
        section("options", ["linear = True"]),
        section("block Steady_State", [section("identities", forms)]),
        section("block Model", parts),
    ]
    return "".join(f"{block};\n" for block in blocks)
