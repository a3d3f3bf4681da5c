"""What happened in a trajectory, which few coordinates describe it, how slow it is, and whether it was sampled.

The names listed here, and those of :mod:`mda_tslasso.datasets`, are the public interface. Each is imported when it
is first used, so that the command can answer ``--help`` at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import datasets
    from .analysis import TSLassoAnalysis
    from .comparing import compare
    from .coordinates.coordinate import Coordinate
    from .coordinates.kinds.custom import Function
    from .errors import InputError, TSLassoWarning
    from .manifold.diagnostics import Diagnostics, Recovery
    from .manifold.estimator import TSLasso
    from .opening import open_universe
    from .records.difference import Difference
    from .records.findings import Finding, Interaction, Part, Stage
    from .records.free_energy import FreeEnergy
    from .records.motions import Conformer, Motion, State
    from .results import TSLassoResults, load
    from .results.comparison import Comparison
    from .results.explanation import Explanation
    from .results.scan import ScanResults
    from .scan import TSLassoScan

__all__ = [
    "Comparison", "Conformer", "Coordinate", "Diagnostics", "Difference", "Explanation", "Finding", "FreeEnergy",
    "Function", "InputError", "Interaction", "Motion", "Part", "Recovery", "ScanResults", "Stage", "State",
    "TSLasso", "TSLassoAnalysis", "TSLassoResults", "TSLassoScan", "TSLassoWarning", "__version__", "compare",
    "datasets", "load", "open_universe",
]  # fmt: skip
_HOMES = {
    "analysis": ["TSLassoAnalysis"],
    "coordinates.coordinate": ["Coordinate"],
    "coordinates.kinds.custom": ["Function"],
    "errors": ["InputError", "TSLassoWarning"],
    "manifold.diagnostics": ["Diagnostics", "Recovery"],
    "manifold.estimator": ["TSLasso"],
    "comparing": ["compare"],
    "opening": ["open_universe"],
    "results": ["TSLassoResults", "load"],
    "results.comparison": ["Comparison"],
    "records.findings": ["Finding", "Interaction", "Part", "Stage"],
    "records.difference": ["Difference"],
    "results.explanation": ["Explanation"],
    "records.free_energy": ["FreeEnergy"],
    "records.motions": ["Conformer", "Motion", "State"],
    "results.scan": ["ScanResults"],
    "scan": ["TSLassoScan"],
}


def __getattr__(name: str) -> Any:
    if name in ("analysis", "datasets", "errors", "results", "scan"):
        return import_module(f".{name}", __name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
