"""TSLassoResults in one .npz file. The format is described in docs/saving.rst."""

from __future__ import annotations

import json
import zipfile
import zlib
from dataclasses import asdict, fields, replace
from pathlib import Path
from tokenize import TokenError
from typing import TYPE_CHECKING, Any

import numpy as np
from MDAnalysis.analysis.results import Results

from ..coordinates.coordinate import Coordinate
from ..errors import InputError
from ..export.files import PathLike, replacing
from ..manifold.diagnostics import Diagnostics, Recovery
from ..molecule.molecule import Molecule
from ..molecule.names import Labeller

if TYPE_CHECKING:
    from .results import TSLassoResults

FORMAT_VERSION = 1
_PLAIN = ("explained", "bandwidth", "trust", "reason", "cautions", "notes", "settings")
_COORDINATES = ("selected", "best_attempt", "basin_separators")
_ARRAYS = ("timeseries", "agreement", "basin_shares", "frames", "times", "fit_rows", "points")
_COORDINATE = ("kind", "atoms", "label", "unit", "period", "sites", "masses", "order")
_MOLECULE = tuple(field.name for field in fields(Molecule))
_DIAGNOSTICS = tuple(field.name for field in fields(Diagnostics) if field.name not in ("recovery", "penalty"))
# What zipfile, zlib, NumPy and json raise on a damaged file, and what a header of the wrong shape leads to.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, TokenError, SyntaxError, EOFError, OSError, RuntimeError, LookupError,
    TypeError, ValueError, AttributeError,
)  # fmt: skip


def save(results: TSLassoResults, path: PathLike) -> None:
    header = {
        **{name: results[name] for name in _PLAIN},
        **{name: [results.dictionary.index(c) for c in results[name]] for name in _COORDINATES},
        "dictionary": [{name: getattr(c, name) for name in _COORDINATE} for c in results.dictionary],
        "supports": results.supports,
        "explained_by_dimension": results.explained_by_dimension,
        "penalty": results.diagnostics.penalty,
        "weighted": results.weights is not None,
    }
    arrays: dict[str, Any] = {
        "format_version": np.array(FORMAT_VERSION),
        "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
        "recovery": np.array(list(asdict(results.diagnostics.recovery).values())),
        "weights": np.empty(0) if results.weights is None else results.weights,
        **{name: results[name] for name in _ARRAYS},
        **{f"molecule_{name}": getattr(results._molecule, name) for name in _MOLECULE},
        **{f"diagnostics_{name}": getattr(results.diagnostics, name) for name in _DIAGNOSTICS},
    }
    with replacing(path) as file:
        np.savez_compressed(file, **arrays)


def read(path: PathLike) -> dict[str, Any]:
    """The fields of the results."""
    source = Path(path).expanduser()
    if not source.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    try:
        with source.open("rb") as file, zipfile.ZipFile(file) as archive:
            # NumPy stops reading at the end of an array, and so may never reach a member's checksum.
            if member := archive.testzip():
                raise ValueError(f"{member} fails its checksum")
            file.seek(0)
            arrays = dict(np.load(file, allow_pickle=False))
        version = int(arrays["format_version"])
        if 1 <= version <= FORMAT_VERSION:
            return _consistent(_from_arrays(arrays))
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, unreadable, or was not written by results.save ({type(error).__name__}: {error}). "
            "Copy it again, or repeat the analysis."
        ) from error
    raise InputError(
        f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
        "It comes from a newer release: upgrade mda_tslasso."
    )


def _from_arrays(arrays: dict[str, Any]) -> Results:
    header = json.loads(arrays["header"].tobytes())
    molecule = Molecule(**{name: arrays[f"molecule_{name}"] for name in _MOLECULE})
    labeller = Labeller(molecule)
    dictionary = [_coordinate(entry, molecule, labeller) for entry in header["dictionary"]]
    return Results(
        **{name: header[name] for name in _PLAIN},
        **{name: [dictionary[j] for j in header[name]] for name in _COORDINATES},
        **{name: arrays[name] for name in _ARRAYS},
        dimension=len(header["selected"]),
        dictionary=dictionary,
        supports=[tuple(support) for support in header["supports"]],
        explained_by_dimension={int(d): share for d, share in header["explained_by_dimension"].items()},
        weights=arrays["weights"] if header["weighted"] else None,
        diagnostics=Diagnostics(
            recovery=Recovery(*arrays["recovery"].tolist()),
            penalty=header["penalty"],
            **{name: arrays[f"diagnostics_{name}"] for name in _DIAGNOSTICS},
        ),
        _molecule=molecule,
    )


def _consistent(results: Results) -> Results:
    n_frames, atoms = len(results.frames), set(results._molecule.indices.tolist())
    if not (
        results.timeseries.shape == (n_frames, results.dimension)
        and results.times.shape == (n_frames,)
        and (results.weights is None or results.weights.shape == (n_frames,))
        and len(results.points) == len(results.frames[results.fit_rows])
        and len(results.agreement) == len(results.best_attempt)
        and all(0 <= j < len(results.dictionary) for support in results.supports for j in support)
        and all(atoms.issuperset(c.atoms) for c in results.dictionary)
    ):
        raise ValueError("its parts do not fit together")
    return results


def _coordinate(entry: dict[str, Any], molecule: Molecule, labeller: Labeller) -> Coordinate:
    entry = entry | {name: tuple(entry[name]) for name in ("atoms", "sites", "masses")}
    coordinate = Coordinate(**entry)
    if not coordinate.bond:
        return coordinate
    atoms = np.searchsorted(molecule.indices, coordinate.atoms).tolist()
    return replace(coordinate, name=labeller.conventional(atoms), group=labeller.rotor(atoms))
