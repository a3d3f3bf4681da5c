"""From the files on the command line to a Universe, or to the reason why there is none."""

import atexit
import codecs
import gc
import shutil
import sys
import tempfile
from pathlib import Path

import MDAnalysis
from MDAnalysis import Universe
from MDAnalysis.lib.util import format_from_filename_extension

from .._text import one_line
from ..errors import InputError
from ..trajectory.endings import HALF_WRITTEN
from ..trajectory.formats import content_format, unread_frames

#: The content of these is unmistakable. For other formats, an extension that MDAnalysis knows has the last word.
_UNMISTAKABLE = ("XYZ", "LAMMPSDUMP", "XTC", "TRR", "DCD", "NCDF")
_NO_TOPOLOGY = ("XTC", "TRR", "DCD", "NCDF", "NC", "TRJ", "MDCRD", "H5MD", "TNG", "TRZ")


def with_whole_frames(files: list[str]) -> tuple[list[str], list[str]]:
    """A NetCDF file whose last frame is cut does not open, so a copy that does not count it takes its place."""
    paths, notes = list(files), []
    for place, path in enumerate(files):
        if content_format(path) != "NCDF" or _opens_as_netcdf(path):
            continue
        folder = tempfile.mkdtemp()
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        with Path(copy := shutil.copyfile(path, Path(folder, Path(path).name))).open("r+b") as file:
            n_frames = int.from_bytes(file.read(8)[4:], "big")
            file.seek(4)
            file.write(max(n_frames - 1, 0).to_bytes(4, "big"))
        if n_frames > 1 and _opens_as_netcdf(str(copy)):
            paths[place] = str(copy)
            notes.append(HALF_WRITTEN.format(Path(path).name))
    return paths, notes


def load_universe(files: list[str], topology_format: str | None, trajectory_format: str | None) -> Universe:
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
        gc.collect()
    finally:
        sys.unraisablehook = hook
    raise InputError(_diagnosis(files, formats, cause))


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
        return f"MDAnalysis cannot load {', '.join(files)} ({cause}). Give the trajectory's own topology."
    return (
        f"MDAnalysis cannot load {', '.join(files)} ({cause}). Give the topology first, then trajectories of the "
        "same atoms; name unusual formats with --topology-format and --format."
    )


def _undecodable_line(path: str) -> int:
    with Path(path).open("rb") as file:
        return next((k for k, line in enumerate(file, start=1) if "\ufffd" in line.decode(errors="replace")), 0)


def _has_fixed_time_step(path: str) -> bool:
    """Whether an H5MD file gives the step between frames as one number, as the format allows."""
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
