"""The report: the findings, each with its series and picture, the coordinates, what to do next, and the rest
folded away.
"""

import textwrap
from collections.abc import Iterable
from functools import partial
from html import escape

from .._arrays import without_cycle_collection
from .._text import Table, capitalized, count, parts_html
from ..coordinates.coordinate import choice_key, short_label
from ..plotting import fluctuations, interactions, method, molecule, picture, polymer, series, surface
from ..plotting.molecule import is_drawable
from ..plotting.page import axes_html, figure_html, page
from ..plotting.picture import finding_picture
from ..plotting.series import lanes_size
from ..plotting.viewer import viewer_html
from ..records.findings import Finding
from ..records.free_energy import free_energy
from ..records.lookup import N_MOTIONS_SHOWN, shown_findings
from ..records.ranking import (
    by_importance,
    for_surface,
    for_timeseries,
    is_sampled,
    marked,
    worth_biasing,
)
from ..records.record import Record
from ..records.settings import plain_settings
from .methods import methods_text
from .summary import conformers_table, motion_parts, overview_besides, parts_table, summarize

_N_MOTIONS_LISTED, _N_POCKETS_SHOWN = 10, 2
_MIN_RESIDUES_IN_SEQUENCE = 5


@without_cycle_collection()
def report_html(record: Record) -> str:
    summary, viewer = summarize(record, verbose=True), viewer_html(record) if record.conformers else ""
    told = [finding.text for finding in record.findings]
    n_shown = len(shown_findings(record))
    sections = [
        parts_html([record.opening] * bool(record.opening)),
        _findings(record),
        _overview(record),
        parts_html([record.settling] * bool(record.settling)),
        molecule_figure(record),
        _folded("Turn the structure (drag it, and choose a finding)", viewer, is_open=bool(record.parts))
        if viewer
        else "",
        _folded(f"{count(len(told) - n_shown, 'more finding')}", f"<ul>{_items(told[n_shown:])}</ul>")
        if told[n_shown:]
        else "",
        _fluctuations(record),
        _interactions(record),
        "<h2>Coordinates that describe the shape</h2>",
        parts_html(summarize(record).answer),
        summary.cautions_html(),
        _surface(record),
        _conformers(record),
        "<h2>What to do next</h2>",
        f"<ul>{''.join(f'<li>{step}</li>' for step in _next_steps(record))}</ul>",
        "<h2>Details</h2>",
        summary.notes_html(),
        _folded("The parts", parts_table(record).html()) if record.parts else "",
        _folded("The motions: every coordinate that changes state", _motions(record), is_open=not told),
        _folded("How the coordinates were chosen", parts_html(summary.answer) + _method(record))
        if record.supports
        else "",
        _folded("Settings", _settings(record)),
        _folded("Methods, and what to cite", parts_html(methods_text(record).split("\n")[::2])),
    ]
    body = "\n".join(filter(None, sections))
    return page("What happened in this run", ", ".join(record.settings["files"]), body, has_scripts=bool(viewer))


def _items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{escape(text)}</li>" for text in texts)


def _findings(record: Record) -> str:
    blocks = []
    for number, finding in enumerate(shown_findings(record)):
        figures = ""
        if finding.values is not None:
            shown = partial(finding_picture, record, number=number)
            figures = _series_figure(record, finding, (5.3, 2.2)) + axes_html(
                shown, "The molecule, with what the finding is about in colour", (2.9, 2.9), captioned=False
            )
        blocks.append(f'<h3>{number + 1}. {escape(finding.text)}</h3><div class="pair">{figures}</div>')
    return "\n".join(blocks)


def _series_figure(record: Record, finding: Finding, size: tuple[float, float]) -> str:
    return axes_html(partial(series.findings, record, shown=[finding]), finding.definition or finding.label, size)


def _interactions(record: Record) -> str:
    if not record.interactions:
        return ""
    caption = "When each is present, with its share of the frames."
    figures = [axes_html(partial(interactions.lanes, record), caption, interactions.size_of(record))]
    ligands = [part for part in record.parts if part.kind == "ligand" and interactions.holding(record, part)]
    for ligand in ligands[:_N_POCKETS_SHOWN]:
        caption = f"{capitalized(ligand.label)}, with the residues that hold it."
        figures.insert(-1, axes_html(partial(interactions.pocket, record, ligand=ligand), caption, (4.6, 3.8)))
    return "<h2>What holds it</h2>" + "\n".join(figures)


def _overview(record: Record) -> str:
    entries = overview_besides(record, shown_findings(record))
    figures = [f"<div><p>{escape(one.text)}</p>{_series_figure(record, one, (4.4, 1.9))}</div>" for one in entries]
    return f'<h2>Overview</h2><div class="plots">{"".join(figures)}</div>' if figures else ""


def _fluctuations(record: Record) -> str:
    if not record.rmsf:
        return ""
    caption = "The RMSF of each residue, after a fit of them all. The findings' parts are shaded."
    caption += " Below, helix is purple and strand yellow." * bool(record.secondary.any())
    return figure_html(partial(fluctuations.along_sequence, record), caption, (7.2, 2.8))


def molecule_figure(record: Record) -> str:
    if record.parts and not is_drawable(record):
        caption = "The molecule, with the parts that the findings are about in colour."
        return axes_html(lambda ax: picture.parts(record, ax, False), caption, (6.4, 4.8))
    if not is_drawable(record):
        caption = "How much each distance between residues varies. Circles mark the selected ones."
        return axes_html(partial(molecule.overview, record), caption, (6.4, 6.0))
    caption = "The molecule"
    if marked(record):
        caption += ", with the selected coordinates and those of the first findings marked"
    n_heavy = int(record.solute.heavy.sum())
    size = (7.4, 6.2) if n_heavy > 30 else (6.0, 4.0) if n_heavy > 8 else (4.0, 2.8)
    return axes_html(partial(molecule.overview, record), f"{caption}.", size)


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
    # A protein's slowest motions are side chains, which the findings and the next plot have said enough of.
    if motions and not (record.findings and record.scheme.leads_with_parts):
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
        "<h2>The conformers</h2><p>The common combinations of the findings' "
        f"states.</p>{conformers_table(record).html()}"
    )


def _next_steps(record: Record) -> list[str]:
    """As HTML."""
    if not record.best_attempt:
        return [escape(record.reason)]
    steps = []
    if (record.equilibrated_from or 0) > record.frames.min():
        steps.append(f"Drop the start, with <code>run(start={record.equilibrated_from})</code>.")
    matters = [finding for finding in record.findings if finding._evidence.matters]
    is_short = record.timeline.ordered and any(not finding.sampled for finding in matters)
    if ranked := worth_biasing(record):
        aim = "To sample what this run did not" if is_short else "To look for other states"
        export = '<code>to_plumed("plumed.dat", metadynamics=True)</code>'
        steps.append(f"{aim}, bias <em>{escape(short_label(ranked[0]))}</em>: {export} writes the input.")
    return [*steps, "Check it against a second run, with <code>compare(a, b)</code>."]


def _method(record: Record) -> str:
    leading = next(iter(by_importance(record)), None)
    figures = [
        axes_html(partial(method.explained, record), "What the coordinates predict of held-out frames."),
        axes_html(partial(method.watch, record), "What the replicates chose."),
        axes_html(
            partial(series.embedding, record, places=record.points, name="PC", coordinate=leading),
            "The frames on the first two principal components of the shape.",
        ),
    ]
    # Among hundreds of distances between parts, the cosines show nothing.
    if not record.scheme.leads_with_parts:
        figures.append(axes_html(partial(method.cosines, record), "Dark cells mark functions that move together."))
    figures.append(axes_html(partial(method.path, record), "The lasso's regularization path in its first replicate."))
    html = f'<div class="plots">{"".join(figures)}</div>'
    if record.diagnostics.recovery.holds and not record.refined:
        html += "<p>The paper's sufficient condition for recovery holds.</p>"
    return html


def _settings(record: Record) -> str:
    settings = {**plain_settings(record.settings), "bandwidth used": f"{record.bandwidth:.4g}"}
    settings["frames"] = (
        f"{len(record.frames) // record.n_copies:,}, from {record.frames.min()} to {record.frames.max()}"
    )
    rows = [[name, textwrap.shorten(str(value), 200)] for name, value in settings.items() if name != "files"]
    return Table(["Setting", "Value"], rows).html()


def _folded(title: str, body: str, *, is_open: bool = False) -> str:
    return f"<details{' open' * is_open}><summary>{escape(title)}</summary>{body}</details>"
