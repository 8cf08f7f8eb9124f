"""What every step needs. Workers, plug-ins and stored formats have their own modules."""

from .arguments import as_mapping, as_names, as_number, finite_number, whole_number
from .arrays import Array, Indices, all_finite, indices
from .errors import (
    MOST_PROBLEMS_SHOWN,
    ModelError,
    ModelWarning,
    past_limit,
    raise_all,
    together,
    unknown,
    warn,
)
from .files import FilePath, as_path, make_folder, read_bounded, whole_file
from .kinds import MISUSES, Kind
from .wording import counted, listing, near_matches, shortened, suggestion, unique
