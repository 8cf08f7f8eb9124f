"""The steady state, and parameters that are calibrated to targets in it."""
