"""From the files of a simulation to a Universe, or to the reason why there is none."""

import atexit
import codecs
import gc
import shutil
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

import MDAnalysis
import numpy as np
from MDAnalysis import Universe
from MDAnalysis.lib.mdamath import triclinic_vectors
from MDAnalysis.lib.util import format_from_filename_extension

from ._files import PathLike
from ._text import listing, one_line
from .errors import InputError, TSLassoWarning
from .molecule.topology.subsets import fitting_subset
from .trajectory.endings import HALF_WRITTEN
from .trajectory.formats import content_format, unread_frames

#: These formats are told by a file's content alone. For the others, an extension that MDAnalysis knows decides.
_UNMISTAKABLE = ("XYZ", "LAMMPSDUMP", "XTC", "TRR", "DCD", "NCDF")
_SPARE_FILES = 100
_NO_TOPOLOGY = ("XTC", "TRR", "DCD", "NCDF", "NC", "TRJ", "MDCRD", "H5MD", "TNG", "TRZ")


def open_universe(topology: PathLike, *trajectories: PathLike) -> Universe:
    """Load files as the command does, with clear errors, and with a warning for whatever had to be adapted.

    If the topology is of the whole system and the trajectory of the solute alone, as GROMACS users often keep them,
    the Universe has just the trajectory's atoms.

    Raises
    ------
    InputError
        If a file cannot be read, or if no selection of the topology fits the trajectory, or several do.
    """
    universe, notes = load_files([str(path) for path in (topology, *trajectories)], None, None)
    for note in notes:
        warnings.warn(note, TSLassoWarning, stacklevel=2)
    return universe


def load_files(
    files: list[str], topology_format: str | None, trajectory_format: str | None
) -> tuple[Universe, list[str]]:
    """Return the Universe, and notes on what was adapted."""
    for path in (path for path in files if not Path(path).is_file()):
        raise InputError(f"There is no file {path}. Check the path.")
    _allow_open_files(len(files))
    files, notes = _with_whole_frames([_with_plain_counts(path) for path in files])
    return _load_universe(files, topology_format, trajectory_format, notes), notes


def _allow_open_files(number: int) -> None:
    """Raise the limit on open files as far as the system allows, since MDAnalysis keeps every file of a chain open."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = 2 * number + _SPARE_FILES
    if soft != resource.RLIM_INFINITY and soft < needed:
        with suppress(ValueError, OSError):
            soft = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
    if 0 < resource.getrlimit(resource.RLIMIT_NOFILE)[0] < number + _SPARE_FILES // 4:
        raise InputError(f"{number:,} files are more than may be open at once (ulimit -n). Join some, or raise that.")


def _with_plain_counts(path: str) -> str:
    """Return the path of a readable XYZ file.

    Some have the box after the count of atoms, and those are copied with the box on the comment line.
    """
    with Path(path).open("rb") as file:
        first = file.readline(200).split()
    if Path(path).suffix.lower() != ".xyz" or len(first) not in (4, 7) or not first[0].isdigit():
        return path
    copy = _scratch_path(path)
    with Path(path).open(encoding="latin-1") as source, copy.open("w", encoding="latin-1") as target:
        while words := source.readline().split():
            comment = source.readline().strip()
            with suppress(ValueError):
                cell = triclinic_vectors([*map(float, words[1:]), 90, 90, 90][:6])
                comment += f' Lattice="{" ".join(map(str, cell.ravel()))}"'
            target.writelines([f"{words[0]}\n", f"{comment}\n", *islice(source, int(first[0]))])
    return str(copy)


def _scratch_path(path: str) -> Path:
    """Return a place for a mended copy, under the same name."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder, Path(path).name)


def _with_whole_frames(files: list[str]) -> tuple[list[str], list[str]]:
    """Return a copy of a NetCDF file without its half-written last frame, with which it would not open."""
    paths, notes = list(files), []
    for place, path in enumerate(files):
        if content_format(path) != "NCDF" or _opens_as_netcdf(path):
            continue
        with Path(copy := shutil.copyfile(path, _scratch_path(path))).open("r+b") as file:
            n_frames = int.from_bytes(file.read(8)[4:], "big")
            file.seek(4)
            file.write(max(n_frames - 1, 0).to_bytes(4, "big"))
        if n_frames > 1 and _opens_as_netcdf(str(copy)):
            paths[place] = str(copy)
            notes.append(HALF_WRITTEN.format(Path(path).name))
    return paths, notes


def _load_universe(
    files: list[str], topology_format: str | None, trajectory_format: str | None, notes: list[str]
) -> Universe:
    for path in files:
        if not Path(path).stat().st_size:
            raise InputError(f"{path} is empty. Check that the simulation, or the copy, finished.")
    topology, *trajectories = files
    formats = [topology_format or (None if trajectories else trajectory_format) or _format(topology)]
    formats += [trajectory_format or _format(path) for path in trajectories]
    described = [path for path, name in zip(files, formats, strict=True) if name not in _NO_TOPOLOGY]
    if formats[0] in _NO_TOPOLOGY and described:
        raise InputError(f"{topology} is a trajectory, and the topology must come first. Start with {described[0]}.")
    for path, name in list(zip(files, formats, strict=True))[bool(trajectories) :]:
        if fault := unread_frames(path, name):
            raise InputError(fault)

    # A reader that fails to open complains once more, with a traceback, when it is collected.
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        try:
            return _open(files, formats, trajectory_format)
        except InputError:
            raise
        except Exception as error:  # each of MDAnalysis's parsers fails in its own way
            cause = one_line(str(error)).partition(" The FORMATs")[0][:300].rstrip(". ") or type(error).__name__
        if "same number of atoms" in cause and (universe := _of_solute(files, formats, notes)):
            return universe
        if len(files) > 2 and (culprit := _odd_file(files, formats)):
            raise InputError(culprit)
        gc.collect()
    finally:
        sys.unraisablehook = hook
    raise InputError(_diagnosis(files, formats, cause))


def _atoms_in(path: str, name: str | None) -> int:
    with MDAnalysis.coordinates.core.reader(path, format=name) as reader:
        return int(reader.n_atoms)


def _of_solute(files: list[str], formats: list[str | None], notes: list[str]) -> Universe | None:
    """Return the Universe of just the trajectory's atoms, if they are a usual selection of the topology."""
    try:
        system, n_atoms = Universe(files[0], topology_format=formats[0]), _atoms_in(files[1], formats[1])
        with MDAnalysis.coordinates.core.reader(files[1], format=formats[1]) as reader:
            first = reader.ts.copy()
    except Exception:  # each of MDAnalysis's readers fails in its own way
        return None
    if n_atoms >= len(system.atoms) or not (found := fitting_subset(system, first.positions, first.dimensions)):
        return None
    name, atoms = found
    if not hasattr(system, "trajectory"):
        system.load_new(np.zeros((len(system.atoms), 3), np.float32))
    universe = MDAnalysis.Merge(atoms)
    universe.filename = files[0]
    try:
        chain = list(zip(files[1:], formats[1:], strict=True))
        universe.load_new(chain if chain[1:] else files[1], format=None if chain[1:] else formats[1])
    except Exception:
        return None
    notes.append(
        f"The trajectory has {n_atoms:,} of the topology's {len(system.atoms):,} atoms. They were taken as {name}, "
        "which fits their bond lengths, and are numbered among themselves."
    )
    return universe


def _odd_file(files: list[str], formats: list[str | None]) -> str:
    """Say which of many trajectory files are at fault, if only some are."""
    faults, sizes = dict[str, str](), dict[str, int]()
    for path, name in zip(files[1:], formats[1:], strict=True):
        try:
            sizes[path] = _atoms_in(path, name)
        except Exception as error:
            faults[path] = f"cannot be read ({one_line(str(error))[:200].rstrip('. ') or type(error).__name__})"
    usual = Counter(sizes.values()).most_common(1)[0][0] if sizes else 0
    faults |= {path: f"has {size:,} atoms, and the others {usual:,}" for path, size in sizes.items() if size != usual}
    if not 0 < len(faults) < len(files) - 1:
        return ""
    path, fault = next(iter(faults.items()))
    more = f" So it is with {listing(list(faults)[1:], 5)}." if len(faults) > 1 else ""
    return f"{path} {fault}.{more} Leave that out, or copy it again."


def _format(path: str) -> str | None:
    try:
        named = format_from_filename_extension(path)
    except (TypeError, ValueError):
        named = None
    known = named in MDAnalysis._READERS or named in MDAnalysis._PARSERS
    found = content_format(path)
    if found in _UNMISTAKABLE and (not known or named in ("TRJ", "CRD") or named in _UNMISTAKABLE):
        return found
    return named if known else found or named


def _open(files: list[str], formats: list[str | None], given: str | None) -> Universe:
    topology_format = "MINIMAL" if formats[0] in _NO_TOPOLOGY else formats[0]
    if len(files) > 2:
        return Universe(files[0], list(zip(files[1:], formats[1:], strict=True)), topology_format=topology_format)
    last = given or formats[-1]
    if len(files) == 1 and last in MDAnalysis._PARSERS and last not in MDAnalysis._READERS:
        raise InputError(f"{files[0]} is a topology, and holds no frames. Give a trajectory after it.")
    if topology_format == "MINIMAL":
        return Universe(*files, format=last)
    return Universe(*files, format=last, topology_format=topology_format)


def _diagnosis(files: list[str], formats: list[str | None], cause: str) -> str:
    for path, name in zip(files, formats, strict=True):
        with Path(path).open("rb") as file:
            start = file.read(2**20)
        if start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return f"{path} starts with a byte-order mark, which MDAnalysis cannot read. Save it as ASCII."
        if "codec can't decode" in cause and b"\0" not in start and (line := _undecodable_line(path)):
            return f"Line {line} of {path} has a character in a legacy code page. Remove it, or save the file as UTF-8."
        if start.startswith(b"CDF") and not _opens_as_netcdf(path):
            return (
                f"{path} is truncated or damaged: it ends before the frames that its header counts. Copy it again, "
                "wait for the run to finish, or rewrite the whole frames with cpptraj."
            )
        if start.startswith(b"\x89HDF") and _has_fixed_time_step(path):
            return (
                f"{path} is H5MD with a fixed time step, which MDAnalysis cannot read. Write it with a step and a "
                "time for each frame, or replace those two numbers by arrays with h5py."
            )
        if fault := unread_frames(path, name if name == "PDB" else None):
            return fault
    if "same number of atoms" in cause:
        return f"MDAnalysis cannot load {listing(files, 4)} ({cause}). Give the trajectory's own topology."
    return (
        f"MDAnalysis cannot load {listing(files, 4)} ({cause}). Give the topology first, then trajectories of the "
        "same atoms; name unusual formats with --topology-format and --format."
    )


def _undecodable_line(path: str) -> int:
    with Path(path).open("rb") as file:
        return next((k for k, line in enumerate(file, start=1) if "\ufffd" in line.decode(errors="replace")), 0)


def _has_fixed_time_step(path: str) -> bool:
    """Return whether an H5MD file gives the step between frames as one number, as the format allows."""
    try:
        import h5py

        with h5py.File(path) as file:
            return any(group["position/step"].ndim == 0 for group in file["particles"].values())
    except (ImportError, OSError, KeyError):
        return False


def _opens_as_netcdf(path: str) -> bool:
    from scipy.io import netcdf_file

    try:
        with Path(path).open("rb") as file:
            netcdf_file(file, mmap=True).close()
    except (ValueError, TypeError, IndexError, OSError):
        return False
    return True
