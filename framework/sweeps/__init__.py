"""One function over many calibrations and variants, and what is built on that."""
