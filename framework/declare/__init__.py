"""Symbols with dates, equations, parameters and invariants make a block."""
