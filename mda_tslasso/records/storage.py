"""A record as arrays and a header, and back.

Most members are named after a field of the record. The others are:

``labels``
    A row of states for each motion, and then for each finding that has states.
``finding_values``
    A row for each finding, and each entry of the overview, that has a series.
``part_atoms``, ``composition``
    The atoms of one part after another; and each atom's molecule, and whether it stands for a residue or is in a chain.
``measured_*``
    The values of the first ``measured`` coordinates; and the atoms, positions and rows that give the rest.
``molecule_*``, ``solute_*``
    The fields of a ``Molecule``: for the atoms that were kept, and for all of the solute's.
"""

from dataclasses import asdict, astuple, fields, replace
from typing import Any

import numpy as np

from .._arrays import FloatArray, IntArray
from .._text import RoutineNote
from ..coordinates.coordinate import Coordinate, coordinate_from
from ..coordinates.measurements import Measurements
from ..kinetics.states import Partition
from ..kinetics.timeline import Timeline
from ..manifold.diagnostics import Diagnostics, Recovery
from ..manifold.sampling import even_places
from ..molecule.composition import Composition
from ..molecule.molecule import Molecule
from .archive import Arrays, current_header, encoded
from .findings import FINDING_PLAIN, Evidence, Finding, Interaction, Part, Stage
from .motions import MOTION_NUMBERS, Conformer, Motion, State
from .record import Record
from .scheme import SCHEMES
from .settings import plain_settings, restored_settings

_PLAIN = (
    "explained", "bandwidth", "trust", "trust_reason", "reason", "cautions", "notes", "description", "procedure",
    "refined", "opening", "rmsf", "chosen_by", "time_unit", "run_names",
    "equilibrated_from", "settling", "n_universe_atoms", "box_width", "is_box_skewed",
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
    "secondary_frames",
    "secondary",
    "runs",
    "presence_rows",
)
#: A file has the positions of as many frames as fit in this many bytes, and of at least this many.
_POSITION_BYTES, _MIN_FRAMES_SAVED = 8 * 10**6, 1000
#: A table of measurements up to this size is saved exactly.
_EXACT_TABLE_BYTES = 2 * 10**7
_MOLECULE = tuple(field.name for field in fields(Molecule))
_DIAGNOSTICS = tuple(field.name for field in fields(Diagnostics) if field.name not in ("recovery", "penalty"))


def to_arrays(record: Record) -> Arrays:
    measured, timeline = _with_few_positions(record), record.timeline
    known = set(record.dictionary)
    shown = [c for finding in record.all_findings for c in (finding.coordinate, finding.bias_coordinate) if c]
    observed = list(record.presence)
    shown += [interaction.coordinate for interaction in observed]
    own_motions = [finding._evidence.motion for finding in record.all_findings if finding._evidence.motion]
    shown += [motion.coordinate for motion in own_motions]
    others = [c for c in dict.fromkeys([*measured.coordinates, *shown]) if c not in known]
    series = [finding.values for finding in record.all_findings if finding.values is not None]
    place = {c: j for j, c in enumerate([*record.dictionary, *others])}
    header = {
        **{name: getattr(record, name) for name in _PLAIN},
        **{name: [place[c] for c in getattr(record, name)] for name in _COORDINATES},
        "dictionary": list(map(vars, record.dictionary)),
        "other_coordinates": list(map(vars, others)),
        "measured": [place[c] for c in measured.coordinates],
        "motions": [_motion_entry(motion, place) for motion in record.motions],
        "settings": plain_settings(record.settings),
        "scheme": record.scheme.name,
        "routine_notes": [place for place, note in enumerate(record.notes) if isinstance(note, RoutineNote)],
        "parts": [vars(part) | {"atoms": len(part.atoms)} for part in record.parts],
        "watched": {name: _finding_entry(finding, record.parts, place) for name, finding in record.watched.items()},
        "findings": [_finding_entry(finding, record.parts, place) for finding in record.findings],
        "overview": [_finding_entry(finding, record.parts, place) for finding in record.overview],
        "observed": [vars(interaction) | {"coordinate": place[interaction.coordinate]} for interaction in observed],
        "interactions": list(map(observed.index, record.interactions)),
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
        "given_weights": np.empty(0) if record.settings.get("weights") is None else record.settings["weights"],
        "labels": np.array([m.labels for m in [*record.motions, *own_motions]], np.int8).reshape(
            -1, len(record.frames)
        ),
        "presence": np.array(list(record.presence.values()), dtype=bool).reshape(-1, len(record.presence_rows)),
        "part_atoms": np.concatenate([np.empty(0, dtype=int), *(part.atoms for part in record.parts)]),
        "finding_values": np.reshape(series, (-1, len(record.frames))),
        "snapshot_rows": np.array(list(record.snapshots), dtype=int),
        "snapshots": np.array(list(record.snapshots.values()), np.float32).reshape(-1, len(record.solute), 3),
        "composition": np.array(astuple(record.composition) if record.composition else np.empty((0, 0)), dtype=int),
        "timeline_order": timeline.order,
        "timeline_starts": timeline.starts,
        **{name: getattr(record, name) for name in _ARRAYS},
        **_packed(measured.table),
        **{f"measured_{name}": getattr(measured, name) for name in ("indices", "positions", "rows")},
        **{f"molecule_{name}": getattr(record.kept_atoms, name) for name in _MOLECULE},
        **{f"solute_{name}": getattr(record.solute, name) for name in _MOLECULE},
        **{f"diagnostics_{name}": getattr(record.diagnostics, name) for name in _DIAGNOSTICS},
    }


def _with_few_positions(record: Record) -> Measurements:
    """Return the measurements of a long run with the positions of only some frames. Every series stays whole."""
    measured = record.measurements
    n_kept = max(_MIN_FRAMES_SAVED, _POSITION_BYTES // max(measured.positions[:1].nbytes, 1))
    # Where the positions stand in for the series of a large dictionary, they take less room than those would.
    if len(measured.rows) <= n_kept or len(measured.coordinates) > len(measured.table):
        return measured
    if measured.has_every_row:
        shown = {finding.coordinate for finding in record.all_findings}
        biases = [finding.bias_coordinate for finding in record.all_findings]
        wanted = [c for c in biases if c and c not in shown and c not in measured.places and measured.can_measure(c)]
        measured = measured.with_table({c: measured.of(c) for c in wanted})
    usable = np.flatnonzero(np.isin(measured.rows, record.timeline.order))
    places = usable[even_places(len(usable), n_kept)]
    return replace(measured, positions=measured.positions[places], rows=measured.rows[places])


def _packed(table: FloatArray) -> Arrays:
    """Write a large table with 16 bits for each value. That is 0.003° in a torsion, and far finer than an XTC."""
    if table.nbytes <= _EXACT_TABLE_BYTES or not np.isfinite(table.sum()):
        return {"measured_table": table, "measured_scales": np.empty((0, 2))}
    lowest = table.min(axis=1)
    steps = np.maximum(table.max(axis=1) - lowest, 1e-20) / np.iinfo(np.uint16).max
    counts = np.empty(table.shape, np.uint16)
    for row, values in enumerate(table):
        counts[row] = np.rint((values - lowest[row]) / steps[row])
    return {"measured_table": counts, "measured_scales": np.column_stack([lowest, steps])}


def _unpacked(table: Any, scales: FloatArray) -> FloatArray:
    return np.asarray(scales[:, :1] + scales[:, 1:] * table, np.float32) if len(scales) else np.asarray(table)


def _motion_entry(motion: Motion, place: dict[Coordinate, int]) -> dict[str, Any]:
    return {
        "coordinates": [place[c] for c in (motion.coordinate, *motion.partners)],
        "states": list(map(asdict, motion.states)),
        **{name: getattr(motion, name) for name in MOTION_NUMBERS},
    }


def _finding_entry(finding: Finding, parts: list[Part], place: dict[Coordinate, int]) -> dict[str, Any]:
    evidence = finding._evidence
    bounds = (
        {name: np.asarray(value).tolist() for name, value in vars(evidence.partition).items()}
        if evidence.partition
        else None
    )
    return {
        **{name: getattr(finding, name) for name in FINDING_PLAIN},
        "parts": list(map(parts.index, finding.parts)),
        "coordinate": finding.coordinate and place[finding.coordinate],
        "bias_coordinate": finding.bias_coordinate and place[finding.bias_coordinate],
        "has_values": finding.values is not None,
        "stages": finding.stages,
        "evidence": vars(evidence)
        | {"motion": evidence.motion and _motion_entry(evidence.motion, place), "partition": bounds},
    }


def _partition(bounds: dict[str, Any]) -> Partition:
    basins, cores = (np.array(bounds[name], np.int8) for name in ("basins", "cores"))
    return Partition(bounds["low"], bounds["width"], bounds["period"], np.array(bounds["centers"]), basins, cores)


def _motions_and_findings(header: dict[str, Any], arrays: Arrays, coordinates: list[Coordinate]) -> dict[str, Any]:
    labels, values = list(arrays["labels"]), list(arrays["finding_values"])

    def motion(entry: dict[str, Any]) -> Motion:
        leader, *partners = (coordinates[j] for j in entry["coordinates"])
        states = [State(**state) for state in entry["states"]]
        return Motion(leader, partners, states, labels.pop(0), **{name: entry[name] for name in MOTION_NUMBERS})

    def coordinate(number: int | None) -> Coordinate | None:
        return None if number is None else coordinates[number]

    motions = list(map(motion, header["motions"]))
    atoms = np.split(arrays["part_atoms"], np.cumsum([entry["atoms"] for entry in header["parts"]], dtype=int))
    parts = [
        Part(**entry | {"atoms": part_atoms}) for entry, part_atoms in zip(header["parts"], atoms[:-1], strict=True)
    ]

    def finding(entry: dict[str, Any]) -> Finding:
        behind = entry["evidence"]
        plain = {name: entry[name] for name in FINDING_PLAIN}
        plain["span"] = entry["span"] and tuple(entry["span"])
        own_motion = behind["motion"] and motion(behind["motion"])
        return Finding(
            **plain,
            parts=[parts[k] for k in entry["parts"]],
            coordinate=coordinate(entry["coordinate"]),
            values=values.pop(0) if entry["has_values"] else None,
            bias_coordinate=coordinate(entry["bias_coordinate"]),
            stages=[Stage(*stage) for stage in entry["stages"]],
            states=own_motion.states if own_motion else [],
            _evidence=Evidence(
                **behind | {"motion": own_motion, "partition": behind["partition"] and _partition(behind["partition"])}
            ),
        )

    watched = {name: finding(entry) for name, entry in header["watched"].items()}
    findings, overview = (list(map(finding, header[name])) for name in ("findings", "overview"))
    return {"motions": motions, "parts": parts, "watched": watched, "findings": findings, "overview": overview}


def _interactions(header: dict[str, Any], arrays: Arrays, coordinates: list[Coordinate]) -> dict[str, Any]:
    observed = [Interaction(**entry | {"coordinate": coordinates[entry["coordinate"]]}) for entry in header["observed"]]
    return {
        "interactions": [observed[k] for k in header["interactions"]],
        "presence": dict(zip(observed, arrays["presence"], strict=True)),
    }


def _composition(table: IntArray) -> Composition | None:
    return Composition(table[0], table[1] > 0, table[2] > 0) if len(table) else None


def from_arrays(arrays: Arrays, version: int) -> Record:
    header = current_header(arrays, version)
    coordinates = [coordinate_from(entry) for entry in [*header["dictionary"], *header["other_coordinates"]]]
    routine = header.get("routine_notes", [])
    content = {
        **{name: header[name] for name in _PLAIN},
        **{name: [coordinates[j] for j in header[name]] for name in _COORDINATES},
        **{name: arrays[name] for name in _ARRAYS},
        "kept_atoms": Molecule(*(arrays[f"molecule_{name}"] for name in _MOLECULE)),
        "solute": Molecule(*(arrays[f"solute_{name}"] for name in _MOLECULE)),
        "settings": restored_settings(header["settings"], arrays["given_weights"]),
        "scheme": SCHEMES[header["scheme"]],
        "notes": [RoutineNote(note) if k in routine else note for k, note in enumerate(header["notes"])],
        "dimension": len(header["selected"]),
        "dictionary": coordinates[: len(header["dictionary"])],
        **_motions_and_findings(header, arrays, coordinates),
        **_interactions(header, arrays, coordinates),
        "snapshots": dict(zip(arrays["snapshot_rows"].tolist(), arrays["snapshots"], strict=True)),
        "composition": _composition(arrays["composition"]),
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
            _unpacked(arrays["measured_table"], arrays["measured_scales"]),
            *(arrays[f"measured_{name}"] for name in ("indices", "positions", "rows")),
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
