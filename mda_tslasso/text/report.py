"""The report: each finding with its series and picture, the coordinates, what to do next, and the details."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from html import escape

from .._arrays import without_cycle_collection
from .._text import Table, capitalized, count, parts_html
from ..coordinates.coordinate import Coordinate, choice_key, short_label
from ..export import plot_data
from ..export.tables import as_csv
from ..plotting import binding, fluctuations, method, molecule, picture, polymer, series, surface
from ..plotting.molecule import is_drawable
from ..plotting.page import Plot, download, grid, page, picture_html
from ..plotting.picture import finding_picture
from ..plotting.series import lanes_size
from ..plotting.viewer import MISSING_VIEWER, viewer_html
from ..records.findings import Finding, axis_of
from ..records.free_energy import free_energy
from ..records.lookup import N_MOTIONS_SHOWN, leading_findings, shown_findings
from ..records.ranking import by_importance, for_surface, for_timeseries, is_sampled, marked, worth_biasing
from ..records.record import Record
from ..records.runs import run_table, runs_of
from ..records.settings import plain_settings
from .comparison_report import runs_html
from .methods import methods_text
from .summary import conformers_table, motion_parts, overview_besides, parts_table, summarize

_N_MOTIONS_LISTED, _N_POCKETS_SHOWN, _N_MORE_FINDINGS = 10, 2, 20
_MIN_RESIDUES_IN_SEQUENCE = 5
#: Beyond this many pooled runs, the pieces are hardly replicas, and their table is left to ``to_dataframe``.
_MAX_RUNS_SHOWN = 50


@without_cycle_collection()
def report_html(record: Record) -> str:
    summary, viewer = summarize(record, verbose=True), viewer_html(record) if record.conformers else ""
    n_runs = len(record.run_names)
    sections = [
        parts_html([record.opening] if record.opening else []),
        _findings(record),
        _overview(record),
        parts_html([record.settling] if record.settling else []),
        molecule_figure(record),
        f'<div class="screen">{viewer or parts_html([MISSING_VIEWER])}</div>' if record.conformers else "",
        _more_findings(record),
        runs_html(run_table(runs_of(record))) if 1 < n_runs <= _MAX_RUNS_SHOWN and record.timeline.ordered else "",
        _fluctuations(record),
        _interactions(record),
        "<h2>Coordinates that describe the shape</h2>",
        parts_html(summarize(record).answer),
        summary.cautions_html(),
        _free_energies(record),
        _conformers(record),
        "<h2>What to do next</h2>",
        f"<ul>{''.join(f'<li>{step}</li>' for step in _next_steps(record))}</ul>",
        "<h2>Details</h2>",
        summary.notes_html(),
        _folded("The parts", parts_table(record).html()) if record.parts else "",
        _folded("The motions: every coordinate that changes state", _motions(record), is_open=not record.findings),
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
    for number, finding in enumerate(leading_findings(record), start=1):
        figures = ""
        if finding.values is not None:
            draw = partial(finding_picture, record, finding=finding)
            figures = _series_figure(record, finding, (5.0, 2.0))
            figures += picture_html(draw, "The molecule, with its subject in colour", (2.9, 2.6), captioned=False)
        blocks.append(f'<h3>{number}. {escape(finding.text)}</h3><div class="pair">{figures}</div>')
    return "\n".join(blocks)


def _more_findings(record: Record) -> str:
    texts = [finding.text for finding in record.findings[len(shown_findings(record)) :]]
    body = f"<ul>{_items(texts[:_N_MORE_FINDINGS])}</ul>"
    if texts[_N_MORE_FINDINGS:]:
        data = as_csv(["finding"], ([text] for text in texts))
        body += f"<p>These are the first {_N_MORE_FINDINGS}. {download('findings.csv', data, 'All as CSV')}</p>"
    return _folded(count(len(texts), "more finding"), body) if texts else ""


def _series_figure(record: Record, finding: Finding, size: tuple[float, float]) -> str:
    plot = Plot(capitalized(finding.label), finding.definition, size, plot_data.series(record, [axis_of(finding)]))
    return plot.of_axes(partial(series.findings, record, shown=[finding], is_titled=True))


def _interactions(record: Record) -> str:
    if not record.interactions:
        return ""
    caption = "When each is present, with the percentage of the frames that have it."
    if len(record.interactions) > binding.MAX_LANES:
        caption += f" These are the first {binding.MAX_LANES} of {len(record.interactions)}; the CSV has all."
    figures = []
    ligands = [part for part in record.parts if part.kind == "ligand" and binding.holding(record, part)]
    for ligand in ligands[:_N_POCKETS_SHOWN]:
        words = f"{capitalized(ligand.label)}, with the residues that hold it best."
        draw = partial(binding.pocket, record, ligand=ligand)
        figures.append(picture_html(draw, words, (4.6, 3.8), captioned=True))
    plot = Plot("Interactions over the run", caption, binding.size_of(record), plot_data.interactions(record))
    return "\n".join(["<h2>What holds it</h2>", *figures, plot.of_axes(partial(binding.lanes, record))])


def _overview(record: Record) -> str:
    figures = []
    entries, cut_short = overview_besides(record, shown_findings(record))
    for entry in entries:
        data = plot_data.series(record, [axis_of(entry)])
        draw = partial(series.findings, record, shown=[entry], is_titled=True)
        figures.append(Plot(entry.text.removesuffix("."), entry.definition, (4.4, 1.9), data).of_axes(draw))
    return f"<h2>Overview</h2>{grid(figures)}{escape(cut_short)}" if figures else ""


def _fluctuations(record: Record) -> str:
    if not record.rmsf:
        return ""
    caption = "The RMSF of each residue, after a fit of them all."
    if fluctuations.shaded_parts(record):
        caption += " The findings' parts are shaded."
    if record.secondary.any():
        caption += " Below, helix is purple and strand yellow."
    plot = Plot("Fluctuation along the sequence", caption, (7.2, 2.8), plot_data.rmsf(record))
    return plot.of_axes(partial(fluctuations.along_sequence, record))


def molecule_figure(record: Record) -> str:
    """Draw the molecule, with the subjects of the findings and the coordinates marked."""
    if record.parts and not is_drawable(record):
        caption = "The molecule, with the parts that the findings are about in colour."
        return picture_html(lambda ax: picture.parts(record, ax, False), caption, (6.4, 4.8), captioned=True)
    if not is_drawable(record):
        caption = "How much each distance between residues varies. Circles mark the selected ones."
        plot = Plot("Distances between residues", caption, (6.4, 6.0), polymer.residue_map_data(record))
        return plot.of_axes(partial(molecule.overview, record))
    caption = "The molecule"
    if marked(record):
        caption += ", with the selected coordinates and those of the first findings marked"
    n_heavy = int(record.solute.heavy.sum())
    size = (7.4, 6.2) if n_heavy > 30 else (6.0, 4.0) if n_heavy > 8 else (4.0, 2.8)
    return picture_html(partial(molecule.overview, record), f"{caption}.", size, captioned=True)


def _free_energies(record: Record) -> str:
    """Plot the free energy along each coordinate with states, and along the best two if they were sampled."""
    moving = {choice_key(motion.coordinate) for motion in record.motions}
    with_states = [axis_of(finding) for finding in leading_findings(record) if finding.states]
    with_states += [c for c in record.selected if choice_key(c) in moving]
    axes = [[c] for c in {choice_key(c): c for c in reversed(with_states)}.values()][::-1]
    best = for_surface(record)
    is_sound = not record.timeline.ordered or all(is_sampled(record, c) for c in best)
    if best and is_sound and (len(best) == 2 or not axes):
        axes.append(best)
    return f"<h2>Free energy</h2>{grid(_free_energy(record, shown) for shown in axes)}" if axes else ""


def _free_energy(record: Record, shown: list[Coordinate]) -> str:
    found = free_energy(record, shown, None)
    caption = "−kT ln of how often each value is visited"
    caption += ", with one standard error." if len(shown) == 1 else "."
    if record.timeline.ordered and not found.sampled:
        caption += " It was not sampled, so this describes the run and not the molecule."
    title = "Along " + " and ".join(map(short_label, shown))
    plot = Plot(title, caption, (4.4, 2.2) if len(shown) == 1 else (4.4, 3.5), plot_data.surface(found))
    return plot.of_axes(partial(surface.plot_surface, record, surface=replace(found, sampled=True)))


def _motions(record: Record) -> str:
    motions, table = record.motions, plot_data.motions(record)
    parts = [parts_html(motion_parts(record, _N_MOTIONS_LISTED)) or "<p>None are reported.</p>"]
    if motions:
        parts.append(download("motions.csv", table, f"All {count(len(motions), 'motion')} as CSV"))
    # A protein's slowest motions are side chains, which the findings and the next plot have said enough of.
    if motions and not (record.findings and record.scheme.leads_with_parts):
        first = motions[:N_MOTIONS_SHOWN]
        caption = f"The first {len(first)} of {len(motions)}" if motions[len(first) :] else "Each motion"
        data = plot_data.series(record, [motion.coordinate for motion in first])
        plot = Plot("Motions", f"{caption} over the run, with its states.", lanes_size(len(first)), data)
        parts.append(plot.of_axes(partial(series.motions, record, shown=first)))
    if motions and len(set(record.solute.residues)) >= _MIN_RESIDUES_IN_SEQUENCE:
        plot = Plot("Motions along the sequence", "Each at its residue.", (7.2, 3.8), table)
        parts.append(plot.of_axes(partial(polymer.sequence, record)))
    moving = {choice_key(motion.coordinate) for motion in motions}
    if any(choice_key(c) not in moving for c in record.selected):
        shown, size = for_timeseries(record), lanes_size(max(2, min(record.dimension, 8)))
        plot = Plot("The selected coordinates", "Their values over the run.", size, plot_data.series(record, shown))
        parts.append(plot.of_axes(partial(series.timeseries, record, coordinates=shown)))
    return "\n".join(parts)


def _conformers(record: Record) -> str:
    if len(record.conformers) < 2:
        return ""
    return (
        "<h2>The conformers</h2><p>The common combinations of the findings' "
        f"states.</p>{conformers_table(record).html()}"
    )


def _next_steps(record: Record) -> list[str]:
    """Return the advice on what to do next, as HTML."""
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
    embedding = partial(series.embedding, places=record.points, name="PC", coordinate=leading)
    plots: list[tuple[str, str, Callable[..., None], Callable[[Record], str]]] = [
        (
            "Variance explained",
            "What the coordinates predict of held-out frames.",
            method.explained,
            plot_data.explained,
        ),
        ("Votes", "What the lasso chose on each subsample of frames.", method.watch, plot_data.votes),
        ("Shape space", "The frames on the first two principal components.", embedding, plot_data.embedding),
        ("Regularization path", "The lasso's weights on the first subsample.", method.path, plot_data.path),
    ]
    # Among hundreds of distances between parts, the cosines show nothing.
    if not record.scheme.leads_with_parts:
        plots.append(("Cosines", "Dark cells mark functions that move together.", method.cosines, plot_data.cosines))
    html = grid(
        Plot(title, caption, (5.0, 4.2), data(record)).of_axes(partial(draw, record))
        for title, caption, draw, data in plots
    )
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
    return f"<details{' open' if is_open else ''}><summary>{escape(title)}</summary>{body}</details>"
