"""The report: the answer, the molecule, its motions and conformers, what to do next, and the method folded away."""

from functools import partial
from html import escape

from .._text import Table, count, listing, parts_html
from ..coordinates.coordinate import choice_key, short_label
from ..coordinates.kinds import is_remote
from ..plotting import method, molecule, polymer, series, surface
from ..plotting.molecule import is_drawable
from ..plotting.page import axes_html, page
from ..plotting.series import lanes_size
from ..records.free_energy import free_energy
from ..records.lookup import N_MOTIONS_SHOWN
from ..records.ranking import (
    MAX_BIASED,
    by_importance,
    for_surface,
    for_timeseries,
    is_rotor,
    is_sampled,
    marked,
    worth_biasing,
)
from ..records.record import Record
from ..thresholds import MIN_GAIN_TURNING
from .summary import conformers_table, motion_parts, summarize, time_words

_N_MOTIONS_LISTED = 10
_MIN_RESIDUES_IN_SEQUENCE = 5
_CITATIONS = (
    "H. Zhang, S. Koelle and M. Meilă, “Dictionary-based Manifold Learning”, arXiv:2302.00263 (2023).",
    "N. Michaud-Agrawal, E. J. Denning, T. B. Woolf and O. Beckstein, “MDAnalysis: A Toolkit for the Analysis of "
    "Molecular Dynamics Simulations”, J. Comput. Chem. 32, 2319 (2011).",
    "R. J. Gowers et al., “MDAnalysis: A Python Package for the Rapid Analysis of Molecular Dynamics Simulations”, "
    "Proc. 15th Python in Science Conference, 98 (2016).",
)


def report_html(record: Record) -> str:
    summary = summarize(record)
    sections = [
        f'<p class="lead">{escape(_lead(record))}</p>',
        summary.cautions_html(),
        "<h2>The molecule</h2>",
        molecule_figure(record),
        parts_html(summary.answer),
        _surface(record),
        "<h2>The motions</h2>",
        _motions(record),
        _conformers(record),
        "<h2>What to do next</h2>",
        f"<ul>{''.join(f'<li>{step}</li>' for step in _next_steps(record))}</ul>",
        summary.notes_html(),
        _folded("How the choice was made", _method(record)),
        _folded("Settings", _settings(record)),
        _folded("What to cite", f"<ul>{''.join(f'<li>{escape(citation)}</li>' for citation in _CITATIONS)}</ul>"),
    ]
    return page("How this molecule moves", ", ".join(record.settings["files"]), "\n".join(filter(None, sections)))


def molecule_figure(record: Record) -> str:
    if not is_drawable(record):
        caption = "How much each distance between residues varies. Circles mark the selected ones."
        return axes_html(partial(molecule.overview, record), caption, (6.4, 6.0))
    caption = "The molecule"
    if marked(record):
        caption += ", with the selected coordinates and the first motions marked"
    n_heavy = int(record.solute.heavy.sum())
    size = (7.4, 6.2) if n_heavy > 30 else (6.0, 4.0) if n_heavy > 8 else (4.0, 2.8)
    return axes_html(partial(molecule.overview, record), f"{caption}.", size)


def _lead(record: Record) -> str:
    if record.selected:
        ranked = [c for c in by_importance(record) if c in record.selected]
        names = listing(list(map(short_label, ranked)), 4)
        if all(is_remote(c) for c in ranked):
            names = ("the distances " if ranked[1:] else "the distance ") + listing(list(map(short_label, ranked)), 2)
        if n_rotors := sum(is_rotor(record, c) and c not in ranked for c in record.selected):
            names += f" and {count(n_rotors, 'symmetric rotor')}"
        answer = f"{record.explained:.0%} of the change in shape is described by {names}, with {record.trust} trust."
    else:
        answer = record.reason.partition(":")[0].rstrip(".") + "."
    if not record.motions:
        return answer
    first, n_unsampled = record.motions[0], sum(not motion.sampled for motion in record.motions)
    if first.timescale is None:
        return f"{answer} The largest motion is {short_label(first.coordinate)}."
    sampling = (
        f"{n_unsampled} of {count(len(record.motions), 'motion')} {'was' if n_unsampled == 1 else 'were'} not sampled."
    )
    slowest = f"The slowest motion is {short_label(first.coordinate)} ({time_words(record, first)})."
    return f"{answer} {slowest} {sampling if n_unsampled else 'Every motion that was seen was sampled.'}"


def _surface(record: Record) -> str:
    shown = for_surface(record)
    if not shown or (record.timeline.ordered and not all(is_sampled(record, c) for c in shown)):
        return ""
    draw = partial(surface.plot_surface, record, surface=free_energy(record, shown, None))
    caption = "Free energy, from how often each place is visited"
    if len(shown) == 1:
        return axes_html(draw, f"{caption}, with one standard error.", (5.4, 3.0))
    return axes_html(draw, f"{caption}.", (5.4, 4.2))


def _motions(record: Record) -> str:
    motions = record.motions
    parts = [parts_html(motion_parts(record, _N_MOTIONS_LISTED)) or "<p>None are reported.</p>"]
    if motions:
        size = lanes_size(min(len(motions), N_MOTIONS_SHOWN))
        parts.append(
            axes_html(
                partial(series.motions, record, shown=motions[:N_MOTIONS_SHOWN]),
                "Each motion over the run, its distribution and its states.",
                size,
            )
        )
    if motions and len(set(record.solute.residues)) >= _MIN_RESIDUES_IN_SEQUENCE:
        parts.append(axes_html(partial(polymer.sequence, record), "Every motion, at its residue.", (7.2, 3.8)))
    moving = {choice_key(motion.coordinate) for motion in motions}
    if any(choice_key(c) not in moving for c in record.selected):
        size = lanes_size(max(2, min(record.dimension, 8)))
        figure = axes_html(
            partial(series.timeseries, record, coordinates=for_timeseries(record)),
            "The selected coordinates over the run.",
            size,
        )
        parts.append(_folded("The selected coordinates over the run", figure))
    if len(motions) > _N_MOTIONS_LISTED:
        parts.append(_folded(f"All {len(motions):,} motions", parts_html(motion_parts(record, len(motions))[:1])))
    return "\n".join(parts)


def _conformers(record: Record) -> str:
    if len(record.conformers) < 2:
        return ""
    return (
        f"<h2>The conformers</h2><p>The common combinations of the findings' "
        f"states.</p>{conformers_table(record).html()}"
    )


def _next_steps(record: Record) -> list[str]:
    """As HTML."""
    if not record.best_attempt:
        return [escape(record.reason)]
    biased = escape(" and ".join(short_label(c) for c in worth_biasing(record)[:MAX_BIASED]))
    export = _either("to_plumed(metadynamics=True)", "to_colvars(metadynamics=True)", "to_openmm()")
    if any(not motion.sampled and motion.size >= MIN_GAIN_TURNING for motion in record.motions):
        steps = [f"Run for longer, or put a bias on {biased} with {export}."]
    elif biased:
        steps = [f"A run cannot show a state that it never visited. To look for one, bias {biased} with {export}."]
    else:
        steps = ["If you expected it to move, run for longer or at a higher temperature."]
    if not is_drawable(record) or (record.motions and not record.selected):
        steps.append(f"For the coordinates of one loop, ligand or residue, use {_either('select=', 'TSLassoScan')}.")
    if len(record.conformers) > 1:
        viewers = _either('write_conformers("conformers.pdb")', 'to_pymol("conformers.pml")', "view()")
        steps.append(f"Look at the conformers with {viewers}.")
    if record.motions:
        steps.append("Check the shares against a second run with <code>compare(a, b)</code>.")
    return steps


def _either(*calls: str) -> str:
    *others, last = (f"<code>{escape(call)}</code>" for call in calls)
    return f"{', '.join(others)} or {last}"


def _method(record: Record) -> str:
    leading = next(iter(by_importance(record)), None)
    figures = [
        axes_html(partial(method.explained, record), "What the coordinates predict of held-out frames."),
        axes_html(partial(method.watch, record), "What the replicates chose."),
        axes_html(
            partial(series.embedding, record, places=record.points, name="PC", coordinate=leading),
            "The frames on the first two principal components of the shape.",
        ),
        axes_html(partial(method.cosines, record), "Dark cells mark functions that move together."),
    ]
    if not record.refined:
        figures.append(
            axes_html(partial(method.path, record), "The lasso's regularization path in its first replicate.")
        )
    html = f'<div class="plots">{"".join(figures)}</div>'
    if record.diagnostics.recovery.holds and not record.refined:
        html += "<p>The paper's sufficient condition for recovery holds.</p>"
    return html


def _settings(record: Record) -> str:
    settings = {**record.settings, "bandwidth used": f"{record.bandwidth:.4g}"}
    settings["weights"] = "none" if record.weights is None else "given"
    settings["frames"] = (
        f"{len(record.frames) // record.n_copies:,}, from {record.frames.min()} to {record.frames.max()}"
    )
    rows = [[name, str(value)] for name, value in settings.items() if name != "files"]
    return Table(["Setting", "Value"], rows).html()


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{body}</details>"
