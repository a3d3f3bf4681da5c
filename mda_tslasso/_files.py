"""Writing files so that a failure leaves the old one as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def check_writable(path: PathLike) -> Path:
    """Return the file that ``path`` leads to, or raise an error if it cannot be written."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist. Create it, or choose another.")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"Cannot write {path}: it is read-only, or not an ordinary file. Choose another name.")
        draft = _draft(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise _refusal(path, error) from error
    return target


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a temporary file, which replaces ``path`` once it is complete."""
    target = check_writable(path)
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        draft.unlink(missing_ok=True)


def returned_and_written(text: str, path: PathLike | None) -> str:
    """Return ``text``, and write it to ``path`` if there is one."""
    if path is not None:
        with replacing(path) as file:
            file.write(text.encode("utf-8", "replace"))
    return text


def distinct_names(paths: list[str]) -> list[str]:
    """Return a short name for each file: its stem, after as many of its folders as it takes to tell the files apart.

    If that cannot be done, the names are "run 1", "run 2" and so on.
    """
    parts = [(*Path(path).parent.parts, Path(path).stem) for path in paths]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        names = ["/".join(some[-depth:]) for some in parts]
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"run {number}" for number in range(1, len(paths) + 1)]


def _draft(target: Path) -> Path:
    return target.with_name(f".tslasso-{secrets.token_hex(8)}.tmp")


def _refusal(path: PathLike, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror or error}. Choose another place.")
