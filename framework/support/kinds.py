"""The catalogue of the kinds of error. `ModelError.kind` holds the text, which never changes."""

from __future__ import annotations

from enum import StrEnum

# The call itself is wrong, in its names, arguments, files or data. No other calibration would
# mend that, so a sweep stops at it, where it would record any other kind and go on.
_MISUSE = True


class Kind(StrEnum):
    is_misuse: bool

    def __new__(cls, text: str, is_misuse: bool = False) -> Kind:
        kind = str.__new__(cls, text)
        kind._value_, kind.is_misuse = text, is_misuse
        return kind

    # Arguments and names
    INVALID_INPUT = "invalid input", _MISUSE
    INVALID_NAME = "invalid name", _MISUSE
    SYNTAX = "syntax", _MISUSE
    PAST_A_LIMIT = "past a limit"
    NOT_A_BLOCK = "not a block"
    SEVERAL = "several"
    UNKNOWN_NAME = "unknown name", _MISUSE
    UNKNOWN_VARIABLE = "unknown variable", _MISUSE
    UNKNOWN_PROVIDED_VARIABLE = "unknown provided variable", _MISUSE
    UNKNOWN_ENDOGENOUS_VARIABLE = "unknown endogenous variable", _MISUSE
    UNKNOWN_INPUT = "unknown input", _MISUSE
    UNKNOWN_INNOVATION = "unknown innovation", _MISUSE
    UNKNOWN_PARAMETER = "unknown parameter", _MISUSE
    UNKNOWN_EQUATION = "unknown equation", _MISUSE
    UNKNOWN_BLOCK = "unknown block", _MISUSE
    UNKNOWN_MODEL = "unknown model", _MISUSE
    UNKNOWN_MODEL_OR_BLOCK = "unknown model or block", _MISUSE
    UNKNOWN_QUANTITY = "unknown quantity", _MISUSE
    UNKNOWN_ROLE = "unknown role", _MISUSE
    UNKNOWN_VARIANT = "unknown variant", _MISUSE
    UNKNOWN_CHANGE = "unknown change", _MISUSE
    UNKNOWN_SCENARIO = "unknown scenario", _MISUSE
    UNKNOWN_OBSERVABLE = "unknown observable", _MISUSE
    UNKNOWN_PAPER = "unknown paper", _MISUSE
    UNKNOWN_RESULT = "unknown result", _MISUSE
    UNKNOWN_TABLE = "unknown table", _MISUSE

    # Assembling and changing a model
    EMPTY_MODEL = "empty model"
    TWO_BLOCKS_OF_ONE_NAME = "two blocks of one name"
    TWO_PROVIDERS = "two providers"
    ONE_NAME_OF_TWO_KINDS = "one name of two kinds"
    RENAMING_MERGES = "renaming merges"
    UNEQUAL_COUNTS = "unequal counts"
    OVER_DETERMINED = "over-determined"
    UNDER_DETERMINED = "under-determined"
    NOT_LINEAR = "not linear"
    WRONG_SHAPE = "wrong shape"
    NOT_SMOOTH = "not smooth"
    LEVELS_OR_DEVIATIONS = "levels or deviations"
    PARAMETER_USED_AS_A_VARIABLE = "parameter used as a variable"
    VARIABLE_USED_AS_A_PARAMETER = "variable used as a parameter"
    SWAP_LOSES_A_VARIABLE = "swap loses a variable"
    SWAP_LOSES_A_PARAMETER = "swap loses a parameter"
    AMBIGUOUS_QUANTITY = "ambiguous quantity", _MISUSE
    CONFLICTING_UNITS = "conflicting units"
    AMBIGUOUS_EQUATION = "ambiguous equation", _MISUSE

    # Parameters
    MISSING_PARAMETER = "missing parameter", _MISUSE
    DERIVED_PARAMETER = "derived parameter", _MISUSE
    INADMISSIBLE_PARAMETER = "inadmissible parameter"
    CONFLICTING_PARAMETER = "conflicting parameter"
    CIRCULAR_PARAMETERS = "circular parameters"
    WHOLE_NUMBER_PARAMETER = "whole-number parameter"

    # The steady state
    NO_STEADY_STATE = "no steady state"
    WRONG_STEADY_STATE = "wrong steady state"
    DRIFT = "drift"
    LOG_OF_A_NON_POSITIVE_LEVEL = "log of a non-positive level"
    TARGET_MISSED = "target missed"

    # The solution
    UNDEFINED_COEFFICIENT = "undefined coefficient"
    KINK = "kink"
    MOVING_STEADY_STATE = "moving steady state"
    DEPENDENT_EQUATIONS = "dependent equations"
    ZERO_COEFFICIENT = "zero coefficient"
    SINGULAR_MODEL = "singular model"
    INDETERMINACY = "indeterminacy"
    NO_STABLE_SOLUTION = "no stable solution"
    RANK_FAILURE = "rank failure"
    NO_UNIQUE_STABLE_SOLUTION = "no unique stable solution"
    INACCURATE = "inaccurate"
    ILL_CONDITIONED_SOLUTION = "ill-conditioned solution"
    SPARE_EQUATION = "spare equation"
    INVALID_PARTITION = "invalid partition", _MISUSE

    # Scenarios and comparisons
    NOT_A_STATE = "not a state", _MISUSE
    STATE_DEPENDENT_MODEL = "state-dependent model", _MISUSE
    MEANINGLESS_SCENARIO = "meaningless scenario"
    NO_HIGHER_ORDER = "no solution of higher order"
    FIRST_ORDER_ONLY = "first order only", _MISUSE
    NO_OPTIMAL_POLICY = "no optimal policy"
    NO_WELFARE = "no welfare ranking"
    NO_PATH = "no path"
    NO_SOLUTION_AT_THE_BOUND = "no solution at the bound"
    NOTHING_TO_EXPLAIN = "nothing to explain"
    UNSOLVABLE_COMBINATION = "unsolvable combination"

    # Files
    MISSING_FILE = "missing file", _MISUSE
    UNREADABLE_FILE = "unreadable file", _MISUSE
    UNWRITABLE_FILE = "unwritable file", _MISUSE
    FILE_IN_USE = "file in use", _MISUSE
    DAMAGED_FILE = "damaged file", _MISUSE
    NEWER_FILE = "newer file", _MISUSE
    INCLUDE_CYCLE = "include cycle"
    MACRO = "macro"
    UNSUPPORTED = "unsupported"
    NEEDS_MATLAB = "needs MATLAB"

    # Data
    NO_DATA = "no data", _MISUSE
    NO_HEADER = "no header", _MISUSE
    NO_PERIODS = "no periods", _MISUSE
    INVALID_DATA = "invalid data", _MISUSE
    TEXT_IN_DATA = "text in data", _MISUSE
    DATA_TOO_LARGE = "data too large", _MISUSE
    DATA_NOT_POSITIVE = "data not positive", _MISUSE
    UNKNOWN_ENCODING = "unknown encoding", _MISUSE
    WRONG_ENCODING = "wrong encoding", _MISUSE
    UNKNOWN_SHEET = "unknown sheet", _MISUSE
    AMBIGUOUS_SHEET = "ambiguous sheet", _MISUSE
    SEVERAL_TABLES = "several tables", _MISUSE
    UNKNOWN_COLUMN = "unknown column", _MISUSE
    MISSING_COLUMN = "missing column", _MISUSE
    UNNAMED_COLUMN = "unnamed column", _MISUSE
    DUPLICATE_COLUMN = "duplicate column", _MISUSE
    AMBIGUOUS_NUMBER = "ambiguous number", _MISUSE
    MIXED_NUMBERS = "mixed numbers"
    INFINITE_DATA = "infinite data", _MISUSE
    UNREADABLE_PERIOD = "unreadable period", _MISUSE
    AMBIGUOUS_PERIOD = "ambiguous period", _MISUSE
    AMBIGUOUS_DATE = "ambiguous date", _MISUSE
    DUPLICATE_PERIOD = "duplicate period", _MISUSE
    MIXED_PERIODS = "mixed periods", _MISUSE
    WRONG_FREQUENCY = "wrong frequency", _MISUSE
    UNKNOWN_STEP = "unknown step", _MISUSE
    INVALID_STEP = "invalid step", _MISUSE
    INVALID_OBSERVABLE = "invalid observable", _MISUSE
    INVALID_MEASUREMENT_ERROR = "invalid measurement error", _MISUSE
    INVALID_SAMPLE = "invalid sample", _MISUSE

    # Estimation
    STOCHASTIC_SINGULARITY = "stochastic singularity"
    MISSING_PRIORS = "missing priors", _MISUSE
    INVALID_PRIOR = "invalid prior", _MISUSE
    INVALID_START = "invalid start"
    IMPROPER_POSTERIOR = "improper posterior"
    DIFFERENT_RUN = "different run"
    UNFINISHED_RUN = "unfinished run"

    # Sweeps, checks and plug-ins
    DUPLICATE_LABEL = "duplicate label", _MISUSE
    NO_LOSS = "no loss"
    NO_ADMISSIBLE_RULE = "no admissible rule"
    UNSENDABLE_FUNCTION = "unsendable function"
    LOST_WORKER = "lost worker"
    BROKEN_INVARIANT = "broken invariant"
    FAILED_CHECK = "failed check"
    BROKEN_PLUG_IN = "broken plug-in"
    PLUG_IN_CLASH = "plug-in clash"
    MISSING_PACKAGE = "missing package", _MISUSE
    ERROR_IN_PYTHON_CODE = "error in Python code"


MISUSES = frozenset(kind for kind in Kind if kind.is_misuse)
