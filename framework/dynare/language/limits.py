"""The sizes past which a .mod file is refused. `expressions.limits` has the others."""

MOST_BYTES = 2_000_000  # of a file, and of the text that its macros expand to
MOST_MACRO_STEPS = 500_000
MOST_MACRO_ITEMS = 100_000  # in one list or string
MOST_MACRO_NESTING = 30  # of includes, loops, conditions and calls together
MOST_STATEMENTS = 20_000
MOST_STEADY_COMMANDS = 100  # that run a `steady_state_model`
MOST_CHARACTERS_IN_STATEMENT = 200_000
MOST_NODES_IN_MODEL = 300_000  # with `#` definitions written out
