"""Property tests for blocks and models, from their declarations alone."""

from .checking import calibrations, check

__all__ = ["calibrations", "check"]
