"""The text of a .mod file: macros, statements, their grammar, and the numbers that they give."""
