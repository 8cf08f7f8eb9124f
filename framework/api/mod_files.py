"""`read_mod`: a model from a Dynare file."""

from collections.abc import Mapping

from ..declare.fields import Value
from ..dynare.importing import import_model
from ..edit.parameters import with_parameters
from ..support import FilePath, as_mapping
from .model import Model, model_of


def read_mod(
    path: FilePath,
    *,
    parameters: Mapping[str, Value] | None = None,
    defines: Mapping[str, object] | None = None,
) -> Model:
    """The model of a Dynare file, as it stands at the file's first computing command.

    It has two blocks, ``equations`` and ``calibration``; `Model.carve` makes more. What is ignored
    is listed in one `ModelWarning`, and what cannot be read is refused with its file and line.

    Parameters
    ----------
    parameters
        Numbers in place of those that the file assigns, as if written there: later assignments
        follow them. They also stand in for what only MATLAB could compute.
    defines
        Macro variables, as Dynare's ``-D`` sets them.
    """
    values = as_mapping(parameters, "parameters")
    model, rest = import_model(path, values, as_mapping(defines, "defines"))
    return model_of(with_parameters(model, rest) if rest else model)
