"""Why a model has no unique stable solution. This runs only after a failure."""
