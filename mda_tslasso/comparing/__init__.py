"""Comparing two results: the same parts and coordinates, on the same states."""

from .compare import compare

__all__ = ["compare"]
