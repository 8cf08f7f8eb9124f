"""The first-order solution, in Uhlig's partition."""
