"""Variants of a model side by side: what differs, what that does, and which change does it."""
