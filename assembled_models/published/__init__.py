"""Larger models from journals and policy institutions, in their authors' calibrations."""
