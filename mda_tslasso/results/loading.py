"""Opening a saved file, of one analysis or of a scan."""

import json
from typing import Any

from .._files import PathLike
from ..records import storage
from .results import TSLassoResults, results_from
from .scan import ScanResults


def load(path: PathLike) -> Any:
    """Read a file written by :meth:`TSLassoResults.save` or :meth:`ScanResults.save`. No code in it is run.

    Returns
    -------
    TSLassoResults or ScanResults

    Raises
    ------
    InputError
        If the file is missing, damaged, or from a newer release.
    """
    return storage.read(path, _build)


def _build(arrays: storage.Arrays) -> TSLassoResults | ScanResults:
    if "scan" not in arrays:
        return results_from(storage.from_arrays(arrays))
    header = json.loads(arrays["scan"].tobytes())
    parts: dict[str, storage.Arrays] = {}
    for key, array in arrays.items():
        number, _, name = key.partition("/")
        parts.setdefault(number, {})[name] = array
    analyses = {name: _build(parts[str(k)]) for k, name in enumerate(header["names"]) if name not in header["skipped"]}
    return ScanResults(names=header["names"], analyses=analyses, skipped=header["skipped"])
