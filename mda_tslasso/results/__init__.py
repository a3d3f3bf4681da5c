"""What analyses return, with its summary, tables and storage."""

from .loading import load
from .results import TSLassoResults

__all__ = ["TSLassoResults", "load"]
