"""The MATLAB that stands in and beside a .mod file. It is parsed, and never executed.

`interpreter` follows statements, `evaluating` gives their expressions a value, and `built_in` has
the functions that it knows. Whatever else a statement does makes numbers unknown. In a
steady-state file, `tracing` keeps each number's formula, so that it follows the parameters.
"""
