"""Forecasts out of sample, and how they score against simple rivals."""

from .result import METHODS, Evaluation
from .rolling import evaluate

__all__ = ["METHODS", "Evaluation", "evaluate"]
