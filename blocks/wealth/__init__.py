"""Households that differ in income and wealth, as a small linear block."""
