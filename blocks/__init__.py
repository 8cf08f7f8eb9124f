"""The library of blocks."""
