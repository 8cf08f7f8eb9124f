"""The sizes past which a .mod file is refused. `expressions.limits` has the others."""

MOST_BYTES = 2_000_000  # of a file, and of the text that its macros expand to
MOST_MACRO_STEPS = 500_000
MOST_MACRO_ITEMS = 100_000  # in one list or string
MOST_MACRO_NESTING = 30  # of includes, loops, conditions and calls together
MOST_STATEMENTS = 20_000
MOST_STEADY_COMMANDS = 100  # from one computing command to the next
MOST_HOMOTOPY_STEPS = 20  # if a file asks for more, the steps are longer
MOST_CHARACTERS_IN_STATEMENT = 200_000
MOST_NODES_IN_MODEL = 300_000  # with `#` definitions written out
MOST_MATLAB_STEPS = 300_000  # names and signs that loops and functions go through
MOST_EXTERNAL_STEPS = 30_000  # of those, in all the functions that equations call
MOST_MATLAB_NESTING = 20  # of calls inside each other
MOST_MATLAB_NUMBERS = 5_000_000  # in the matrices that a file makes
MOST_FOLDERS = 20  # that `addpath` adds
MOST_SOLVER_UNKNOWNS = 100  # of one `fsolve`
MOST_DEFLATORS = 10  # inside each other
