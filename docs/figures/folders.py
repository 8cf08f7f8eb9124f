"""Draw `folders.png` from the layers that `pyproject.toml` enforces."""

import tomllib
from pathlib import Path

from matplotlib.figure import Figure

HERE = Path(__file__).parent
CARRIES = {
    "support": "ModelError, Kind",
    "expressions": "Expression",
    "declare": "Block  \u2192  Declaration",
    "assemble": "Declaration  \u2192  System",
    "solve": "System  \u2192  Calibrated  \u2192  Solved",
    "edit": "Calibrated  \u2192  Calibrated",
    "analyse": "Solved  \u2192  paths, moments",
    "data": "file  \u2192  dated table",
    "estimate": "Solved, data  \u2192  history, forecast, posterior",
    "present": "results  \u2192  text, HTML, figures",
    "dynare": ".mod file  \u2194  Calibrated",
    "running": ".mod file  \u2192  the results of its commands",
    "api": "Model, Solution and their results",
}
STEPS, USERS = "#DCEBF5", "#FCEBD0"

settings = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
contracts = settings["tool"]["importlinter"]["contracts"]
layers = next(each["layers"] for each in contracts if "containers" in each)[::-1]

figure = Figure(figsize=(7.2, 5.4))
axes = figure.add_axes((0, 0.01, 1, 0.98), xlim=(0, 10), ylim=(len(layers) - 0.5, -0.5))
axes.set_axis_off()
for row, layer in enumerate(layers):
    colour = STEPS if row < layers.index("api") else USERS
    axes.barh(row, 8.9, 0.82, left=0.9, color=colour)
    axes.text(1.1, row, layer.replace(" | ", ", "), va="center", family="monospace", weight="bold")
    axes.text(4, row, CARRIES.get(layer, ""), va="center")
axes.annotate("", (0.65, -0.4), (0.65, len(layers) - 0.6), arrowprops={"arrowstyle": "-|>"})
axes.text(0.3, len(layers) / 2 - 0.5, "imports point up", rotation=90, va="center", ha="center")
figure.savefig("folders.png", dpi=100)
