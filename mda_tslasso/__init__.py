"""Find the few coordinates that describe how a molecule moves.

The names listed here, and those of :mod:`mda_tslasso.datasets`, are the public interface.
"""

from . import datasets
from ._version import __version__
from .analysis import TSLassoAnalysis
from .coordinates.coordinate import Coordinate
from .coordinates.custom import Function
from .errors import InputError, TSLassoWarning
from .manifold.diagnostics import Diagnostics, Recovery
from .manifold.estimator import TSLasso
from .results.explanation import Explanation
from .results.results import TSLassoResults, load
from .results.scan import ScanResults
from .scan import TSLassoScan

__all__ = [
    "Coordinate",
    "Diagnostics",
    "Explanation",
    "Function",
    "InputError",
    "Recovery",
    "ScanResults",
    "TSLasso",
    "TSLassoAnalysis",
    "TSLassoResults",
    "TSLassoScan",
    "TSLassoWarning",
    "__version__",
    "datasets",
    "load",
]
