"""Optimal policy: the conditions of a `Planner`, derived from the rest of the model."""
