"""What analyses return, with its summary, tables and storage."""

from .results import TSLassoResults, load

__all__ = ["TSLassoResults", "load"]
