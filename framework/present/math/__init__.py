"""Equations in LaTeX and MathML."""
