"""Perturbation to second and third order."""
