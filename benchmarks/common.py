"""The public trajectories, and printing tables."""

import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import MDAnalysis as mda

from mda_tslasso._text import table

VARIABLE = "MDA_TSLASSO_DATA"


@contextmanager
def workspace() -> Iterator[tuple[Path, dict[str, Any]]]:
    """A scratch folder, and the public cases by name: none if the variable is not set.

    The files are copied, so that MDAnalysis writes its index files into the scratch folder.
    """
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder, cases = Path(name), {}
        if source := os.environ.get(VARIABLE):
            for case in json.loads((Path(source) / "cases.json").read_text()):
                copies = [folder / file.replace("/", "-") for file in case["files"]]
                for file, copy in zip(case["files"], copies, strict=True):
                    shutil.copyfile(Path(source) / file, copy)
                cases[case["name"]] = {**case, "files": list(map(str, copies))}
        yield folder, cases


def load(files: Sequence[str]) -> mda.Universe:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mda.Universe(*files)


def report(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n\n{table(header, [list(map(str, row)) for row in rows])}", flush=True)
