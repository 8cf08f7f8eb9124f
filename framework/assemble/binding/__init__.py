"""Fitting blocks to each other by the quantities that they name, before they are wired."""
