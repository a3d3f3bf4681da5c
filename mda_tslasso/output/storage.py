"""Findings in one .npz file. The format is described in docs/saving.rst."""

import json
import zipfile
import zlib
from dataclasses import asdict, fields
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from ..errors import InputError
from ..findings import Findings
from ..manifold.diagnostics import Diagnostics, Recovery
from ..molecule.molecule import Molecule
from ..shape.coordinate import Coordinate
from .files import PathLike, replacing

FORMAT_VERSION = 1
_PLAIN = ("explained", "bandwidth", "trust", "reason", "cautions", "notes", "settings")
_COORDINATES = ("selected", "best_attempt", "basin_separators")
_ARRAYS = ("timeseries", "agreement", "basin_shares", "frames", "times", "fit_rows", "points")
_MOLECULE = tuple(field.name for field in fields(Molecule))
_DIAGNOSTICS = tuple(field.name for field in fields(Diagnostics) if field.name not in ("recovery", "penalty"))
# What zipfile, zlib, NumPy and json raise on a damaged file, and what a header of the wrong shape leads to.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, TokenError, SyntaxError, EOFError, OSError, RuntimeError, LookupError,
    TypeError, ValueError, AttributeError,
)  # fmt: skip


def save(findings: Findings, path: PathLike) -> None:
    header = {
        **{name: findings[name] for name in _PLAIN},
        **{name: [findings.dictionary.index(c) for c in findings[name]] for name in _COORDINATES},
        "dictionary": [asdict(c) for c in findings.dictionary],
        "supports": findings.supports,
        "explained_by_dimension": findings.explained_by_dimension,
        "penalty": findings.diagnostics.penalty,
        "weighted": findings.weights is not None,
    }
    arrays: dict[str, Any] = {
        "format_version": np.array(FORMAT_VERSION),
        "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
        "recovery": np.array(list(asdict(findings.diagnostics.recovery).values())),
        "weights": np.empty(0) if findings.weights is None else findings.weights,
        **{name: findings[name] for name in _ARRAYS},
        **{f"molecule_{name}": getattr(findings._molecule, name) for name in _MOLECULE},
        **{f"diagnostics_{name}": getattr(findings.diagnostics, name) for name in _DIAGNOSTICS},
    }
    with replacing(path) as file:
        np.savez_compressed(file, **arrays)


def read(path: PathLike) -> Findings:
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


def _from_arrays(arrays: dict[str, Any]) -> Findings:
    header = json.loads(arrays["header"].tobytes())
    dictionary = [
        Coordinate(**entry | {name: tuple(entry[name]) for name in ("atoms", "sites", "masses")})
        for entry in header["dictionary"]
    ]
    return Findings(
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
        _molecule=Molecule(**{name: arrays[f"molecule_{name}"] for name in _MOLECULE}),
    )


def _consistent(findings: Findings) -> Findings:
    n_frames, atoms = len(findings.frames), set(findings._molecule.indices.tolist())
    if not (
        findings.timeseries.shape == (n_frames, findings.dimension)
        and findings.times.shape == (n_frames,)
        and (findings.weights is None or findings.weights.shape == (n_frames,))
        and len(findings.points) == len(findings.frames[findings.fit_rows])
        and len(findings.agreement) == len(findings.best_attempt)
        and all(0 <= j < len(findings.dictionary) for support in findings.supports for j in support)
        and all(atoms.issuperset(c.atoms) for c in findings.dictionary)
    ):
        raise ValueError("its parts do not fit together")
    return findings
