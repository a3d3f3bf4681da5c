"""The public classes that hold what an analysis returns."""

from .loading import load
from .results import TSLassoResults

__all__ = ["TSLassoResults", "load"]
