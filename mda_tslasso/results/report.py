"""The report: the answer, the molecule, its motions and conformers, what to do next, and the method folded away."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from .._text import Table, count, listing
from ..coordinates.coordinate import short_label
from ..export import choice
from ..plotting.molecule import is_drawable
from ..plotting.page import axes_html, page
from ..plotting.series import lanes_size
from ..thresholds import MIN_GAIN_TURNING
from .summary import motion_parts, parts_html, summarize, time_words

if TYPE_CHECKING:
    from .results import TSLassoResults

_N_MOTIONS_LISTED = 10
_MIN_RESIDUES_IN_SEQUENCE = 5
_CITATIONS = (
    "H. Zhang, S. Koelle and M. Meilă, “Dictionary-based Manifold Learning”, arXiv:2302.00263 (2023).",
    "N. Michaud-Agrawal, E. J. Denning, T. B. Woolf and O. Beckstein, “MDAnalysis: A Toolkit for the Analysis of "
    "Molecular Dynamics Simulations”, J. Comput. Chem. 32, 2319 (2011).",
    "R. J. Gowers et al., “MDAnalysis: A Python Package for the Rapid Analysis of Molecular Dynamics Simulations”, "
    "Proc. 15th Python in Science Conference, 98 (2016).",
)


def report_html(results: TSLassoResults) -> str:
    summary = summarize(results)
    sections = [
        f'<p class="lead">{escape(_lead(results))}</p>',
        summary.cautions_html(),
        "<h2>The molecule</h2>",
        molecule_figure(results),
        f"<p>{escape(summary.headline)}</p>",
        parts_html(summary.answer),
        _surface(results),
        "<h2>The motions</h2>",
        _motions(results),
        _conformers(results),
        "<h2>What to do next</h2>",
        f"<ul>{''.join(f'<li>{step}</li>' for step in _next_steps(results))}</ul>",
        summary.notes_html(),
        _folded("How the choice was made", _method(results)),
        _folded("Settings", _settings(results)),
        _folded("What to cite", f"<ul>{''.join(f'<li>{escape(citation)}</li>' for citation in _CITATIONS)}</ul>"),
    ]
    return page("How this molecule moves", ", ".join(results.settings["files"]), "\n".join(filter(None, sections)))


def molecule_figure(results: TSLassoResults) -> str:
    if not is_drawable(results):
        caption = "How much each distance between residues varies. Circles mark the selected ones."
        return axes_html(results.plot_bonds, caption, (6.4, 6.0))
    caption = "The molecule"
    if choice.marked(results):
        caption += ", with the selected coordinates and the first motions marked"
    n_heavy = int(results._solute.heavy.sum())
    size = (7.4, 6.2) if n_heavy > 30 else (6.0, 4.0) if n_heavy > 8 else (4.0, 2.8)
    return axes_html(results.plot_bonds, f"{caption}.", size)


def _lead(results: TSLassoResults) -> str:
    if results.selected:
        ranked = [c for c in choice.by_importance(results) if c in results.selected]
        names = listing(list(map(short_label, ranked)), 4)
        if all(c.kind == "distance" for c in ranked):
            names = ("the distances " if ranked[1:] else "the distance ") + listing(list(map(short_label, ranked)), 2)
        if n_rotors := sum(choice.is_rotor(results, c) and c not in ranked for c in results.selected):
            names += f" and {count(n_rotors, 'symmetric rotor')}"
        answer = f"{results.explained:.0%} of the change in shape is described by {names}, with {results.trust} trust."
    else:
        answer = results.reason.partition(":")[0].rstrip(".") + "."
    if not results.motions:
        return answer
    first, n_unsampled = results.motions[0], sum(not motion.sampled for motion in results.motions)
    if first.timescale is None:
        return f"{answer} The largest motion is {short_label(first.coordinate)}."
    sampling = (
        f"{n_unsampled} of {count(len(results.motions), 'motion')} {'was' if n_unsampled == 1 else 'were'} not sampled."
    )
    slowest = f"The slowest motion is {short_label(first.coordinate)} ({time_words(results, first)})."
    return f"{answer} {slowest} {sampling if n_unsampled else 'Every motion that was seen was sampled.'}"


def _surface(results: TSLassoResults) -> str:
    shown = choice.for_surface(results)
    if not shown or not all(choice.is_sampled(results, c) for c in shown):
        return ""
    caption = "Free energy, from how often each place is visited"
    if len(shown) == 1:
        return axes_html(results.plot_free_energy, f"{caption}, with one standard error.", (5.4, 3.0))
    return axes_html(results.plot_free_energy, f"{caption}.", (5.4, 4.2))


def _motions(results: TSLassoResults) -> str:
    motions = results.motions
    parts = [parts_html(motion_parts(results, _N_MOTIONS_LISTED)) or "<p>None are reported.</p>"]
    if motions:
        size = lanes_size(min(len(motions), choice.N_MOTIONS_SHOWN))
        parts.append(
            axes_html(results.plot_motions, "Each motion over the run, its distribution and its states.", size)
        )
    if motions and len(set(results._solute.residues)) >= _MIN_RESIDUES_IN_SEQUENCE:
        parts.append(axes_html(results.plot_sequence, "Every motion, at its residue.", (7.2, 3.8)))
    moving = {motion.coordinate.bond or motion.coordinate for motion in motions}
    if any((c.bond or c) not in moving for c in results.selected):
        size = lanes_size(max(2, min(results.dimension, 8)))
        figure = axes_html(results.plot_timeseries, "The selected coordinates over the run.", size)
        parts.append(_folded("The selected coordinates over the run", figure))
    if len(motions) > _N_MOTIONS_LISTED:
        parts.append(_folded(f"All {len(motions):,} motions", parts_html(motion_parts(results, len(motions))[:1])))
    return "\n".join(parts)


def _conformers(results: TSLassoResults) -> str:
    if len(results.conformers) < 2:
        return ""
    labels = list(results.conformers[0].states)
    main = {motion.coordinate.label: motion for motion in results.motions}
    sampled = all(main[label].sampled for label in labels)
    rows = [
        [
            f"{100 * conformer.share:.0f}" + (f" ± {max(1, round(100 * conformer.error))}%" if sampled else "%"),
            *conformer.states.values(),
            str(conformer.frame) + (f", copy {conformer.copy}" if results.n_copies > 1 else ""),
        ]
        for conformer in results.conformers
    ]
    table = Table(["Share", *(short_label(main[label].coordinate) for label in labels), "Typical frame"], rows)
    doubt = "" if sampled else " Some of those were not sampled, so these are the shares in this run only."
    return f"<h2>The conformers</h2><p>The common combinations of the largest motions' states.{doubt}</p>{table.html()}"


def _next_steps(results: TSLassoResults) -> list[str]:
    """As HTML."""
    if not results.best_attempt:
        return [escape(results.reason)]
    biased = escape(" and ".join(short_label(c) for c in choice.worth_biasing(results)[: choice.MAX_BIASED]))
    export = _either("to_plumed(metadynamics=True)", "to_colvars(metadynamics=True)", "to_openmm()")
    if any(not motion.sampled and motion.size >= MIN_GAIN_TURNING for motion in results.motions):
        steps = [f"Run for longer, or put a bias on {biased} with {export}."]
    elif biased:
        steps = [f"A run cannot show a state that it never visited. To look for one, bias {biased} with {export}."]
    else:
        steps = ["If you expected it to move, run for longer or at a higher temperature."]
    if not is_drawable(results) or (results.motions and not results.selected):
        steps.append(f"For the coordinates of one loop, ligand or residue, use {_either('select=', 'TSLassoScan')}.")
    if len(results.conformers) > 1:
        viewers = _either('write_conformers("conformers.pdb")', 'to_pymol("conformers.pml")', "view()")
        steps.append(f"Look at the conformers with {viewers}.")
    if results.motions:
        steps.append("Check the shares against a second run with <code>compare(a, b)</code>.")
    return steps


def _either(*calls: str) -> str:
    *others, last = (f"<code>{escape(call)}</code>" for call in calls)
    return f"{', '.join(others)} or {last}"


def _method(results: TSLassoResults) -> str:
    figures = [
        axes_html(results.plot_explained, "What the coordinates predict of held-out frames."),
        axes_html(results.plot_watch, "What the replicates chose."),
        axes_html(results.plot_embedding, "The frames on the first two principal components of the shape."),
        axes_html(results.plot_cosines, "Dark cells mark functions that move together."),
    ]
    if not results.refined:
        figures.append(axes_html(results.plot_path, "The lasso's regularization path in its first replicate."))
    html = f'<div class="plots">{"".join(figures)}</div>'
    if results.diagnostics.recovery.holds and not results.refined:
        html += "<p>The paper's sufficient condition for recovery holds.</p>"
    return html


def _settings(results: TSLassoResults) -> str:
    settings = {**results.settings, "bandwidth used": f"{results.bandwidth:.4g}"}
    settings["weights"] = "none" if results.weights is None else "given"
    settings["frames"] = (
        f"{len(results.frames) // results.n_copies:,}, from {results.frames.min()} to {results.frames.max()}"
    )
    rows = [[name, str(value)] for name, value in settings.items() if name != "files"]
    return Table(["Setting", "Value"], rows).html()


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{body}</details>"
