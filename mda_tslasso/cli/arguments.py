"""The flags of the command."""

import argparse
import re
import shlex
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import NoReturn

from .._text import one_line
from .._version import __version__

PROGRAM = "mda-tslasso"
# The choices are spelled out, so that --help need not import the code that they belong to. A test compares them.
FAMILIES = (
    "torsions",
    "all_torsions",
    "angles",
    "distances",
    "impropers",
    "puckering",
    "puckering_amplitudes",
    "collective",
)
FEATURES = ("angles", "distances")
UNITS = {"real": "kcal/mol", "metal": "eV", "gromacs": "kJ/mol"}
#: Flags that go to TSLassoAnalysis under the same name. One that is not given keeps its default there.
ANALYSIS_OPTIONS = (
    "select", "dimension", "hydrogens", "refine", "dictionary", "features", "bandwidth", "radius", "regularization",
    "n_components", "n_samples", "n_replicates", "distinct_bonds", "max_frames", "random_state", "box",
)  # fmt: skip
_OTHER_OPTIONS = ("start", "stop", "step", "frames", "bonds", "weights", "coordinates", "copy", "parts", "watch")
OUTPUTS = {
    "save": "all results, as .npz; for --runs, the folder for them",
    "report": "a self-contained HTML report",
    "csv": "the time series",
    "conformers": "a model for each conformer, as .pdb or .xyz",
    "structures": "a finding's structures, before and after, as .pdb or .xyz",
    "table": "a table with a row for each run, as CSV",
    "pymol": "a PyMOL script that shows the conformers",
    "plumed": "PLUMED input",
    "colvars": "Colvars input",
}
#: What --help shows. The rest is for --help-all.
_COMMON = (
    "help", "help_all", "topology", "trajectory", "example", "select", "watch", "start", "stop", "step", "workers",
    "compare", "runs", "verbose", "save", "report", "csv", "structures", "table", "plumed",
)  # fmt: skip
_EXAMPLES = f"""examples:
  {PROGRAM} --example enkephalin
  {PROGRAM} md.tpr md.xtc --report report.html --save md.npz
  {PROGRAM} md.tpr md.xtc --watch "bridge=resid 36; resid 158"
  {PROGRAM} md.tpr md.xtc --select "resname LIG" --plumed plumed.dat --metadynamics
  {PROGRAM} md.tpr metad.xtc --bias COLVAR --temperature 300
  {PROGRAM} md.npz --structures before_after.pdb --finding 2
  {PROGRAM} --compare free.npz bound.npz --report changes.html
  {PROGRAM} --runs runs.csv --workers 4
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{PROGRAM}: error: {one_line(message)}. See {PROGRAM} --help.\n")


class _Help(argparse.Action):
    """Print the flags that most people need, or all of them."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        for action in parser._actions:
            if self.dest == "help" and action.dest not in _COMMON:
                action.help = argparse.SUPPRESS
        parser.print_help()
        parser.exit()


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse the arguments, and exit with status 2 if they cannot go together."""
    commands = parser()
    arguments, unknown = commands.parse_known_intermixed_args(argv)
    if unknown:
        flag = next((word for word in unknown if word.startswith("-")), "").partition("=")[0]
        close = get_close_matches(flag, list(commands._option_string_actions), 1, 0.65)
        commands.error(
            f"unrecognized arguments: {' '.join(unknown)}" + (f" (did you mean {close[0]}?)" if close else "")
        )
    n_sources = bool(arguments.example) + bool(arguments.topology)
    scanning = arguments.scan or arguments.part
    other_outputs = [f"--{name}" for name in OUTPUTS if getattr(arguments, name) and name != "report"]
    of_one_run = set(other_outputs) - {"--table"}
    exports = arguments.plumed or arguments.colvars
    n_runs = len(arguments.compare or []) + n_sources
    beyond_a_scan = set(other_outputs) - {"--save"} or arguments.compare
    faults = {
        "give either a TOPOLOGY or --example": n_sources != 1 and not (arguments.compare or arguments.runs),
        "--runs takes no other input, and no scan": arguments.runs and (n_runs or scanning),
        "--runs can write only --save, --table and --report": arguments.runs and of_one_run - {"--save"},
        "--scheduler needs --runs": arguments.scheduler and not arguments.runs,
        "--finding needs --structures": arguments.finding and not arguments.structures,
        "--compare takes two saved files or more, or one with a run": arguments.compare
        and (n_runs < 2 or n_sources > 1),
        "a scan cannot --watch": scanning and arguments.watch,
        "--metadynamics needs --plumed or --colvars": arguments.metadynamics and not exports,
        "--bias needs the --temperature of the biased run": arguments.bias and arguments.temperature is None,
        "give --weights or --bias, not both": arguments.bias and arguments.weights,
        "--column needs --weights or --bias": arguments.column and not (arguments.bias or arguments.weights),
        "a scan can write only --save and --report": scanning and beyond_a_scan,
        "a comparison of saved files can write only --report and --table": arguments.compare
        and not n_sources
        and of_one_run,
    }
    for message, found in faults.items():
        if found:
            commands.error(message)
    return arguments


def parser() -> argparse.ArgumentParser:
    forms = ["TOPOLOGY [TRAJECTORY ...]", "--example NAME", "SAVED.npz", "--compare A.npz B.npz", "--runs FILE"]
    commands = _Parser(
        prog=PROGRAM,
        usage="\n       ".join(f"{PROGRAM} {form} [options]" for form in forms),
        description=(
            "What happened in a trajectory, which few coordinates describe it, how slow is it, and was it sampled?"
        ),
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    commands.add_argument("-h", "--help", action=_Help, nargs=0, help="show the common flags")
    commands.add_argument("--help-all", action=_Help, nargs=0, help="show every flag, those of the method too")
    commands.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    _add_input_flags(commands.add_argument_group("input").add_argument)
    _add_bias_flags(commands.add_argument_group("biased runs").add_argument)
    _add_task_flags(commands.add_argument_group("other questions").add_argument)
    _add_method_flags(commands.add_argument_group("method").add_argument)
    _add_output_flags(commands.add_argument_group("output").add_argument)
    return commands


def _add_input_flags(add: Callable[..., object]) -> None:
    add("topology", nargs="?", metavar="TOPOLOGY", help="any topology that MDAnalysis reads, or a file from --save")
    add("trajectory", nargs="*", metavar="TRAJECTORY", help="one or more, read one after another")
    add("--example", choices=["ethanol", "alanine-dipeptide", "enkephalin"], help="analyse a bundled trajectory")
    add("--topology-format", metavar="NAME", help="MDAnalysis's name for it, if neither name nor content tells")
    add("--format", metavar="NAME", help="the same for the trajectories")
    add("--select", metavar="TEXT", help="an MDAnalysis selection (default: the solute)")
    add(
        "--watch",
        action="append",
        type=_question,
        metavar="NAME=TEXT",
        help="follow one selection (its RMSD), or with ; between them two (distance), three (angle) or four (torsion)",
    )
    add(
        "--name-part",
        action="append",
        type=_named_part,
        metavar="NAME=TEXT",
        help='a part of your own, such as lid="resid 122:159"',
    )
    add("--no-hydrogens", dest="hydrogens", action="store_false", help="heavy atoms only")
    add("--bonds", metavar="FILE", help="pairs of 0-based atom indices, one to a line; or a list such as 0-1,1-2")
    add(
        "--box",
        type=_numbers,
        nargs="+",
        metavar="X",
        help="a box that the files lack: 1, 3 or 6 numbers, in Å and degrees",
    )
    add("--start", type=int, metavar="N", help="the first frame, counting from 0")
    add("--stop", type=int, metavar="N", help="the frame to stop before")
    add("--step", type=int, metavar="N", help="read every Nth frame")
    add("--frames", metavar="FILE", help="the frames to read; or a list such as 0-811,813-999")
    add("--dt", type=float, metavar="PS", help="the time between frames, for files that have none or a wrong one")
    add(
        "--workers", type=int, default=1, metavar="N", help="processes that read frames, or analyse --runs (default: 1)"
    )


def _add_bias_flags(add: Callable[..., object]) -> None:
    add(
        "--weights",
        metavar="FILE",
        help="the statistical weight of each frame; or an XYZ file with energies",
    )
    add("--bias", metavar="FILE", help="a PLUMED COLVAR file or a Colvars trajectory with the bias at each frame")
    add("--column", metavar="NAME", help="which column of that file, by name or from 1, if it is not clear")
    add("--bias-unit", choices=UNITS.values(), help="of the bias (default: kJ/mol for PLUMED)")


def _add_task_flags(add: Callable[..., object]) -> None:
    add("--scan", action="store_true", help="analyse each residue of the selection on its own")
    add("--part", action="append", metavar="TEXT", help="scan this selection; repeat it for each")
    add("--compare", nargs="+", metavar="FILE", help="what differs between saved files, or from them to this run")
    add(
        "--runs", metavar="FILE", help="analyse each run of a CSV file: name, topology, trajectory and optionally group"
    )
    add("--scheduler", metavar="ADDRESS", help="send those runs to the Dask cluster at this address")


def _add_method_flags(add: Callable[..., object]) -> None:
    add("--dimension", type=_number_or(int, "auto"), metavar="N", help="how many coordinates (default: auto)")
    families = (
        f"of {', '.join(FAMILIES)}; repeat it to combine them (default: torsions, or collective for a large molecule)"
    )
    add("--dictionary", action="append", choices=FAMILIES, metavar="FAMILY", help=f"the candidates, one {families}")
    add("--features", choices=["auto", *FEATURES], help="what describes a shape (default: auto)")
    add("--no-refine", dest="refine", action="store_false", help="the lasso alone, on the atoms and features asked for")
    add("--no-distinct-bonds", dest="distinct_bonds", action="store_false", help="the paper's selection rule")
    add("--bandwidth", type=_number_or(float, "auto", "geometric"), metavar="X", help="a number, geometric or auto")
    add("--radius", type=float, metavar="X", help="where the kernel is cut (default: 3 bandwidths)")
    add("--regularization", type=float, metavar="X", help="a fixed penalty; it needs --dimension")
    add("--n-components", type=int, metavar="N", help="dimensions of the shape space (default: 50)")
    add("--n-samples", type=int, metavar="N", help="frames in each subsample that the lasso is run on (default: 100)")
    add("--n-replicates", type=int, metavar="N", help="how many such subsamples vote (default: 25)")
    add("--max-frames", type=_number_or(int, "all"), metavar="N", help="fit on this many, or all (default: 10000)")
    add("--seed", dest="random_state", type=int, metavar="N", help="seeds the subsamples (default: 0)")


def _add_output_flags(add: Callable[..., object]) -> None:
    add("--verbose", action="store_true", help="print every finding, the parts, the motions and the method's details")
    add("--json", action="store_true", help="print JSON in place of the summary")
    for name, what in OUTPUTS.items():
        add(f"--{name}", metavar="FILE", help=f"write {what}")
    add("--finding", metavar="N", help="for --structures: its number from 1, or a watched name (default: the first)")
    add("--metadynamics", action="store_true", help="add a bias to the PLUMED and Colvars input")
    add(
        "--coordinates",
        action="append",
        metavar="LABEL",
        help="write and bias this one, by label or position; repeat it",
    )
    add("--copy", type=int, default=0, metavar="N", help="the copy of the molecule to write them for (default: 0)")
    add(
        "--temperature",
        type=float,
        metavar="K",
        help="for --bias, for energies as --weights, or for --metadynamics (default: 300)",
    )
    add("--units", choices=UNITS, default="real", help="the engine's units, for Colvars (default: real)")
    add("--quiet", action="store_true", help="no progress bars")


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number; give the files before --box") from None


def _named_part(text: str) -> tuple[str, str]:
    name, _, selection = text.partition("=")
    if not (name.strip() and selection.strip()):
        raise argparse.ArgumentTypeError(f'{text!r} is not a name and a selection, such as lid="resid 122:159"')
    return name.strip(), selection


def _question(text: str) -> tuple[str, list[str]]:
    """Parse ``NAME=TEXT`` into a name and its selections. A comma may part them too, outside a SMARTS pattern."""
    name, _, rest = text.partition("=")
    if not (name.strip() and rest.strip()):
        raise argparse.ArgumentTypeError(f'{text!r} is not a name and selections, such as "bridge=resid 36; resid 158"')
    return name.strip(), [selection.strip(" \"'") for selection in re.split(r"[;,](?![^\[]*\])", rest)]


def _number_or(kind: Callable[[str], float], *words: str) -> Callable[[str], float | str]:
    def convert(text: str) -> float | str:
        try:
            return text if text in words else kind(text)
        except ValueError:
            wanted = " or ".join(["a whole number" if kind is int else "a number", *words])
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}") from None

    return convert


def as_flag(name: str, value: object) -> str:
    """Spell a keyword argument as the command's flag; return nothing if the command has none."""
    if name == "hydrogens":
        return "drop --no-hydrogens" if value is True else "--no-hydrogens"
    if name == "backend":
        return "--workers 1"
    if name not in (*ANALYSIS_OPTIONS, *_OTHER_OPTIONS):
        return ""
    flag = "--name-part" if name == "parts" else "--" + name.replace("_", "-")
    if value is ...:
        return flag
    values = value if isinstance(value, list) else [value]
    return " ".join(f"{flag} {shlex.quote(str(item))}" for item in values)
