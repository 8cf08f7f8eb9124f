"""`Replication`: a paper's results beside a model's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from attrs import frozen

from ..analyse.replication import ReplicatedPaper
from ..present.reports.replication import paragraphs, write_folder
from ..support import FilePath, as_path, make_folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False)
class Replication(ReplicatedPaper):
    """A paper's published results beside those that a model computes.

    Printing it shows the tables and claims with their verdicts. ``replication[name]`` is one part.

    Attributes
    ----------
    title
        The title, such as the paper's citation.
    parts
        The `Table`, `Claims` and `Illustration` parts, in the order in which they are shown.
    notes
        Paragraphs that are shown before the parts.
    """

    def report(self, folder: FilePath) -> None:
        """Write `index.html` into `folder`, with each table as CSV and each figure as PNG."""
        make_folder(place := as_path(folder, "results"))
        write_folder(self, place)

    def __str__(self) -> str:
        return "\n\n".join(paragraphs(self))


def new_figure(width: float, height: float) -> Figure:
    """Return an empty matplotlib figure of `width` by `height` inches.

    It opens no window, and a notebook displays it.
    """
    from ..present.plots.figures import Picture

    return Picture(figsize=(width, height))
