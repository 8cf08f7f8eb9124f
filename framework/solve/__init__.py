"""A system and parameter values give a steady state and a decision rule, or a diagnosis."""
