"""The symbolic work on a system, which is done once for all its calibrations."""
