"""One model from another: swap, carve, set, and what differs between two."""
