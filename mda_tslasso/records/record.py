"""Everything that one run found, as plain data. Plots, exports and text read this and nothing else."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from .._arrays import BoolArray, FloatArray, IntArray
from ..coordinates.coordinate import Coordinate
from ..coordinates.measurements import Measurements
from ..kinetics.timeline import Timeline
from ..manifold.diagnostics import Diagnostics
from ..molecule.composition import Composition
from ..molecule.molecule import Molecule
from .findings import Finding, Interaction, Part
from .motions import Conformer, Motion
from .scheme import Scheme


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """:class:`~mda_tslasso.TSLassoResults` documents the public fields, which come first."""

    selected: list[Coordinate]
    dimension: int
    dictionary: list[Coordinate]
    supports: list[tuple[int, ...]]
    explained: float
    timeseries: FloatArray
    bandwidth: float
    best_attempt: list[Coordinate]
    agreement: FloatArray
    trust: str
    reason: str
    cautions: list[str]
    notes: list[str]
    explained_by_dimension: dict[int, float]
    basin_shares: FloatArray
    basin_separators: list[Coordinate]
    diagnostics: Diagnostics
    frames: IntArray
    times: FloatArray
    weights: FloatArray | None
    fit_rows: IntArray
    points: FloatArray
    settings: dict[str, Any]
    motions: list[Motion]
    conformers: list[Conformer]
    gains: FloatArray
    description: str
    refined: bool
    trust_reason: str
    copies: IntArray
    time_unit: str
    n_copies: int
    findings: list[Finding]
    parts: list[Part]
    equilibrated_from: int | None
    interactions: list[Interaction]
    chosen_by: list[str]
    overview: list[Finding]
    rmsf: dict[str, float]
    watched: dict[str, Finding]

    _: KW_ONLY
    scheme: Scheme
    procedure: dict[str, Any]  #: the sizes that the lasso worked with; empty in a file older than version 5
    kept_atoms: Molecule  #: the atoms whose positions were kept in memory for the fit
    solute: Molecule  #: all the atoms of the first copy
    copy_indices: IntArray  #: (n_copies, len(solute)) those atoms in the Universe
    serials: IntArray  #: the same, as the MD engine numbers them
    structures: FloatArray  #: (len(conformers), len(solute), 3)
    measurements: Measurements
    timeline: Timeline
    runs: IntArray  #: the separate run that each row is of
    run_names: list[str]  #: after the files; empty in a file older than version 5
    opening: str  #: a line on what the system is, and how long the run
    settling: str  #: a sentence on equilibration
    snapshots: dict[int, FloatArray]  #: the whole solute at the rows that picture the first findings
    #: For those interactions, and all between molecules: whether each is there, at the rows ``presence_rows``.
    presence: dict[Interaction, BoolArray]
    presence_rows: IntArray
    secondary_frames: IntArray  #: a few frames of the trajectory; none in an older file
    secondary: IntArray  #: (len(secondary_frames), len(solute)) their secondary structure, at each residue's point
    composition: Composition | None
    n_universe_atoms: int  #: zero if it is not known
    box_width: float  #: the least height of the box in Å; zero if there is none, or it is not known
    is_box_skewed: bool

    @property
    def all_findings(self) -> list[Finding]:
        return [*self.watched.values(), *self.findings, *self.overview]
