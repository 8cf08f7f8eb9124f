"""What users hold: a model, its solution and their results. The steps do the work."""
