"""The flags of the command."""

import argparse
import shlex
from collections.abc import Callable
from typing import NoReturn

from .._text import one_line
from .._version import __version__
from ..coordinates.families import FAMILIES
from ..coordinates.features import FEATURES
from ..export.colvars import UNITS

PROGRAM = "mda-tslasso"
#: Flags that go to TSLassoAnalysis under the same name. One that is not given keeps its default there.
ANALYSIS_OPTIONS = (
    "select", "dimension", "hydrogens", "dictionary", "features", "bandwidth", "n_components", "n_samples",
    "n_replicates", "distinct_bonds", "max_frames", "random_state",
)  # fmt: skip
OUTPUTS = {
    "save": "all results, as .npz, for mda_tslasso.load",
    "report": "a self-contained HTML report",
    "csv": "the time series",
    "plumed": "PLUMED input",
    "colvars": "Colvars input",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: error: {one_line(message)}. See {PROGRAM} --help.\n")


def parser() -> argparse.ArgumentParser:
    commands = _Parser(
        prog=PROGRAM,
        usage=f"{PROGRAM} TOPOLOGY [TRAJECTORY ...] [options]\n       {PROGRAM} --example NAME [options]",
        description="Find the few torsions that describe how a molecule moves.",
        allow_abbrev=False,
    )
    commands.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")

    add = commands.add_argument_group("input").add_argument
    add("topology", nargs="?", metavar="TOPOLOGY", help="any topology that MDAnalysis reads")
    add("trajectory", nargs="*", metavar="TRAJECTORY", help="one or more, read one after another")
    add("--example", choices=["ethanol", "alanine-dipeptide"], help="analyse a bundled trajectory")
    add("--topology-format", metavar="NAME", help="MDAnalysis's name for it, if the extension does not tell")
    add("--format", metavar="NAME", help="the same for the trajectories")
    add("--select", metavar="TEXT", help="an MDAnalysis selection (default: the solute)")
    add("--no-hydrogens", dest="hydrogens", action="store_false", help="heavy atoms only")
    add("--start", type=int, metavar="N", help="the first frame, counting from 0")
    add("--stop", type=int, metavar="N", help="the frame to stop before")
    add("--step", type=int, metavar="N", help="read every Nth frame")
    add("--workers", type=int, default=1, metavar="N", help="processes that read frames (default: 1)")

    add = commands.add_argument_group("method").add_argument
    add("--dimension", type=_number_or(int, "auto"), metavar="N", help="how many coordinates (default: auto)")
    families = f"of {', '.join(FAMILIES)}; repeat it to combine them (default: torsions)"
    add("--dictionary", action="append", choices=FAMILIES, metavar="FAMILY", help=f"the candidates, one {families}")
    add("--features", choices=["auto", *FEATURES], help="what describes a shape (default: auto)")
    add("--bandwidth", type=_number_or(float, "auto", "geometric"), metavar="X", help="a number, geometric or auto")
    add("--n-components", type=int, metavar="N", help="dimensions of the shape space (default: 50)")
    add("--n-samples", type=int, metavar="N", help="frames in each replicate (default: 100)")
    add("--n-replicates", type=int, metavar="N", help="how many replicates (default: 25)")
    add("--no-distinct-bonds", dest="distinct_bonds", action="store_false", help="the paper's selection rule")
    add("--max-frames", type=_number_or(int, "all"), metavar="N", help="fit on this many, or all (default: 10000)")
    add("--seed", dest="random_state", type=int, metavar="N", help="seeds every random choice (default: 0)")

    add = commands.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the summary")
    for name, what in OUTPUTS.items():
        add(f"--{name}", metavar="FILE", help=f"write {what}")
    add("--metadynamics", action="store_true", help="add a bias to the PLUMED and Colvars input")
    add("--temperature", type=float, default=300.0, metavar="K", help="for that bias (default: 300)")
    add("--units", choices=UNITS, default="real", help="the engine's units, for Colvars (default: real)")
    add("--quiet", action="store_true", help="no progress bars")
    return commands


def _number_or(kind: Callable[[str], float], *words: str) -> Callable[[str], float | str]:
    def convert(text: str) -> float | str:
        try:
            return text if text in words else kind(text)
        except ValueError:
            wanted = " or ".join(["a whole number" if kind is int else "a number", *words])
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}") from None

    return convert


def as_flag(name: str, value: object) -> str:
    """An option of a cure as the command spells it; empty if the command has none."""
    if name == "hydrogens":
        return "drop --no-hydrogens" if value is True else "--no-hydrogens"
    if name not in (*ANALYSIS_OPTIONS, "start", "stop", "step"):
        return ""
    flag = "--" + name.replace("_", "-")
    if value is ...:
        return flag
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {shlex.quote(str(item))}" for item in values)
