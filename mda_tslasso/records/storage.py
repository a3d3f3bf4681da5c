"""Results in one .npz file. The format is described in docs/saving.rst."""

import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict, fields
from pathlib import Path
from tokenize import TokenError
from typing import Any, TypeVar

import numpy as np

from .._files import PathLike, replacing
from ..coordinates.coordinate import Coordinate
from ..coordinates.measurements import Measurements
from ..errors import InputError
from ..kinetics.timeline import Timeline
from ..manifold.diagnostics import Diagnostics, Recovery
from ..molecule.molecule import Molecule
from .migration import from_version_1
from .motions import MOTION_NUMBERS, Conformer, Motion, State
from .record import Record
from .scheme import ByTrace, Scheme

FORMAT_VERSION = 2
Arrays = dict[str, Any]
_Loaded = TypeVar("_Loaded")
_PLAIN = (
    "explained", "bandwidth", "trust", "trust_reason", "reason", "cautions", "notes", "settings", "description",
    "refined", "time_unit",
)  # fmt: skip
_COORDINATES = ("selected", "best_attempt", "basin_separators")
_ARRAYS = (
    "timeseries",
    "agreement",
    "gains",
    "basin_shares",
    "frames",
    "copies",
    "times",
    "fit_rows",
    "points",
    "copy_indices",
    "serials",
    "structures",
)
_MOLECULE = tuple(field.name for field in fields(Molecule))
_DIAGNOSTICS = tuple(field.name for field in fields(Diagnostics) if field.name not in ("recovery", "penalty"))
# What zipfile, zlib, NumPy and json raise on a damaged file, and what a header of the wrong shape leads to.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, TokenError, SyntaxError, EOFError, OSError, RuntimeError, LookupError,
    TypeError, ValueError, AttributeError,
)  # fmt: skip


def write(arrays: Arrays, path: PathLike) -> None:
    with replacing(path) as file:
        np.savez_compressed(file, format_version=np.array(FORMAT_VERSION), **arrays)


def read(path: PathLike, build: Callable[[Arrays], _Loaded]) -> _Loaded:
    """What ``build`` makes of the file's arrays, once they are in today's format."""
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
        if version == 1:
            header = json.loads(arrays["header"].tobytes())
            from_version_1(header, arrays)
            arrays["header"] = encoded(header)
        if 1 <= version <= FORMAT_VERSION:
            return build(arrays)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, unreadable, or was not written by results.save ({type(error).__name__}: {error}). "
            "Copy it again, or repeat the analysis."
        ) from error
    raise InputError(
        f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
        "It comes from a newer release: upgrade mda_tslasso."
    )


def encoded(header: dict[str, Any]) -> np.ndarray:
    return np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)


def to_arrays(record: Record) -> Arrays:
    measured, timeline = record.measurements, record.timeline
    known = set(record.dictionary)
    others = [c for c in measured.coordinates if c not in known]
    place = {c: j for j, c in enumerate([*record.dictionary, *others])}
    header = {
        **{name: getattr(record, name) for name in _PLAIN},
        **{name: [place[c] for c in getattr(record, name)] for name in _COORDINATES},
        "dictionary": list(map(vars, record.dictionary)),
        "other_coordinates": list(map(vars, others)),
        "measured": [place[c] for c in measured.coordinates],
        "motions": [
            {
                "coordinates": [place[c] for c in (motion.coordinate, *motion.partners)],
                "states": list(map(asdict, motion.states)),
                **{name: getattr(motion, name) for name in MOTION_NUMBERS},
            }
            for motion in record.motions
        ],
        "conformers": list(map(asdict, record.conformers)),
        "supports": record.supports,
        "explained_by_dimension": record.explained_by_dimension,
        "penalty": record.diagnostics.penalty,
        "weighted": record.weights is not None,
        "time_step": timeline.step,
        "time_ordered": timeline.ordered,
    }
    return {
        "header": encoded(header),
        "recovery": np.array(list(asdict(record.diagnostics.recovery).values())),
        "weights": np.empty(0) if record.weights is None else record.weights,
        "labels": np.array([motion.labels for motion in record.motions], np.int8).reshape(-1, len(record.frames)),
        "timeline_order": timeline.order,
        "timeline_starts": timeline.starts,
        **{name: getattr(record, name) for name in _ARRAYS},
        **{f"measured_{name}": getattr(measured, name) for name in ("table", "indices", "positions")},
        **{f"molecule_{name}": getattr(record.kept_atoms, name) for name in _MOLECULE},
        **{f"solute_{name}": getattr(record.solute, name) for name in _MOLECULE},
        **{f"diagnostics_{name}": getattr(record.diagnostics, name) for name in _DIAGNOSTICS},
    }


def from_arrays(arrays: Arrays) -> Record:
    header = json.loads(arrays["header"].tobytes())
    coordinates = [_coordinate(entry) for entry in [*header["dictionary"], *header["other_coordinates"]]]
    motions = []
    for entry, labels in zip(header["motions"], arrays["labels"], strict=True):
        leader, *partners = (coordinates[j] for j in entry["coordinates"])
        states = [State(**state) for state in entry["states"]]
        motions.append(Motion(leader, partners, states, labels, **{name: entry[name] for name in MOTION_NUMBERS}))
    content = {
        **{name: header[name] for name in _PLAIN},
        **{name: [coordinates[j] for j in header[name]] for name in _COORDINATES},
        **{name: arrays[name] for name in _ARRAYS},
        "kept_atoms": Molecule(*(arrays[f"molecule_{name}"] for name in _MOLECULE)),
        "solute": Molecule(*(arrays[f"solute_{name}"] for name in _MOLECULE)),
        "scheme": Scheme() if len(arrays["molecule_bonds"]) else ByTrace(),
        "dimension": len(header["selected"]),
        "dictionary": coordinates[: len(header["dictionary"])],
        "motions": motions,
        "conformers": [Conformer(**entry) for entry in header["conformers"]],
        "n_copies": len(arrays["copy_indices"]),
        "supports": [tuple(support) for support in header["supports"]],
        "explained_by_dimension": {int(d): share for d, share in header["explained_by_dimension"].items()},
        "weights": arrays["weights"] if header["weighted"] else None,
        "diagnostics": Diagnostics(
            recovery=Recovery(*arrays["recovery"].tolist()),
            penalty=header["penalty"],
            **{name: arrays[f"diagnostics_{name}"] for name in _DIAGNOSTICS},
        ),
        "measurements": Measurements(
            [coordinates[j] for j in header["measured"]],
            *(arrays[f"measured_{name}"] for name in ("table", "indices", "positions")),
        ),
        "timeline": Timeline(
            arrays["timeline_order"], arrays["timeline_starts"], header["time_step"], header["time_ordered"]
        ),
    }
    _check_consistent(content, coordinates)
    return Record(**content)


def _check_consistent(content: dict[str, Any], coordinates: list[Coordinate]) -> None:
    n_rows, atoms = len(content["frames"]), set(content["solute"].indices.tolist())
    by_row = [content["times"], content["copies"], *(motion.labels for motion in content["motions"])]
    if not (
        content["timeseries"].shape == (n_rows, content["dimension"])
        and all(array.shape == (n_rows,) for array in by_row)
        and (content["weights"] is None or content["weights"].shape == (n_rows,))
        and content["measurements"].table.shape[1] == n_rows
        and len(content["points"]) == len(content["frames"][content["fit_rows"]])
        and len(content["agreement"]) == len(content["gains"]) == len(content["best_attempt"])
        and len(content["structures"]) == len(content["conformers"])
        and all(0 <= j < len(content["dictionary"]) for support in content["supports"] for j in support)
        and all(atoms.issuperset(c.atoms) for c in coordinates)
    ):
        raise ValueError("its parts do not fit together")


def _coordinate(entry: dict[str, Any]) -> Coordinate:
    tuples: dict[str, Any] = {name: tuple(entry[name]) for name in ("atoms", "sites", "masses")}
    return Coordinate(**entry | tuples)
