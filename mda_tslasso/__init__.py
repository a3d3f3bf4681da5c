"""Find the few coordinates that describe how a molecule moves.

The names listed here, and those of :mod:`mda_tslasso.datasets`, are the public interface.
"""

from . import datasets
from ._version import __version__
from .analysis import TSLassoAnalysis
from .errors import InputError, TSLassoWarning
from .explanation import Explanation
from .manifold.diagnostics import Diagnostics, Recovery
from .manifold.estimator import TSLasso
from .results import TSLassoResults, load
from .scan import TSLassoScan
from .scan_results import ScanResults
from .shape.coordinate import Coordinate
from .shape.custom import Function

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
