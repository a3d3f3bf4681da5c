"""The .npz file itself: its version, damage to it, and bringing an older one up to date."""

import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from tokenize import TokenError
from typing import Any, TypeVar

import numpy as np

from .._files import PathLike, replacing
from ..errors import InputError
from .migration import MIGRATIONS

FORMAT_VERSION = 5
_MOST_COMPRESSED = 10**6
Arrays = dict[str, Any]
_Loaded = TypeVar("_Loaded")
# What zipfile, zlib, NumPy and json raise on a damaged file, and what a header of the wrong shape leads to.
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, TokenError, SyntaxError, EOFError, OSError, RuntimeError, LookupError,
    TypeError, ValueError, AttributeError,
)  # fmt: skip


def write(arrays: Arrays, path: PathLike) -> None:
    """Write a file that ``numpy.load`` reads. Large tables of numbers hardly compress, so they are left as they are."""
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in {"format_version": FORMAT_VERSION, **arrays}.items():
            array, member = np.asarray(content), zipfile.ZipInfo(f"{name}.npy")
            is_dense = array.dtype in (np.float32, np.uint16) and array.nbytes > _MOST_COMPRESSED
            member.compress_type = zipfile.ZIP_STORED if is_dense else zipfile.ZIP_DEFLATED
            with archive.open(member, "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, array, allow_pickle=False)


def read(path: PathLike, build: Callable[[Arrays, int], _Loaded]) -> _Loaded:
    """Return what ``build`` makes of the file's arrays and format version."""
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
            return build(arrays, version)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, unreadable, or was not written by results.save ({type(error).__name__}: {error}). "
            "Copy it again, or repeat the analysis."
        ) from error
    raise InputError(
        f"{path} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
        "It comes from a newer release: upgrade mda_tslasso."
    )


def current_header(arrays: Arrays, version: int) -> dict[str, Any]:
    """Return the header of one analysis, in today's format. Its arrays are brought up to date in place."""
    header = json.loads(arrays["header"].tobytes())
    for earlier in range(version, FORMAT_VERSION):
        MIGRATIONS[earlier](header, arrays)
    return header


def encoded(header: dict[str, Any]) -> np.ndarray:
    return np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
