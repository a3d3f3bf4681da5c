"""Opening a saved file, of one analysis or of a scan."""

import json
from typing import Any

from .._files import PathLike
from ..records import archive, storage
from ..records.archive import Arrays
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
    return archive.read(path, _build)


def _build(arrays: Arrays, version: int) -> TSLassoResults | ScanResults:
    if "scan" not in arrays:
        return results_from(storage.from_arrays(arrays, version))
    header = json.loads(arrays["scan"].tobytes())
    parts: dict[str, Arrays] = {}
    for key, array in arrays.items():
        number, _, name = key.partition("/")
        parts.setdefault(number, {})[name] = array
    analyses = {
        name: _build(parts[str(k)], version) for k, name in enumerate(header["names"]) if name not in header["skipped"]
    }
    return ScanResults(names=header["names"], analyses=analyses, skipped=header["skipped"])
