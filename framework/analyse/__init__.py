"""A solution gives responses, scenarios, moments and comparisons."""
