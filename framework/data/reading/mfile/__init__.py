"""The variables that a MATLAB script of data assigns. It is parsed, and never executed.

The text is split into `statements`, whose `expressions` are worked out with the operations of
`matrices`. `script` keeps track of which names have a known value.
"""

from .script import script_variables

__all__ = ["script_variables"]
