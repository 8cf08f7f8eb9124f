"""Blocks make one wired system, its graph and its partition."""
