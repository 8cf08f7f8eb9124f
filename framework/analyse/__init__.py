"""A solution gives responses, scenarios and moments."""
