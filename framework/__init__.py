"""Declare blocks, assemble them into a model, solve it and use the solution."""

from .errors import ModelError, ModelWarning

__all__ = ["ModelError", "ModelWarning"]
