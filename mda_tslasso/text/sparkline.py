"""A finding's series as one line of text: its caption, thirty blocks, and its numbers."""

import textwrap

import numpy as np

from .._arrays import FloatArray
from .._text import WIDTH, capitalized
from ..coordinates.coordinate import folded_period
from ..kinetics.description import JUMPS
from ..kinetics.histogram import emptiest_angle
from ..records.findings import Finding, axis_of
from ..records.record import Record

_BLOCKS, _LENGTH = "▁▂▃▄▅▆▇█", 30
#: The scale is at least this many times the smallest step that counts, or noise would look like drama.
_LEAST_HEIGHT = 3
#: More runs than this get no gaps between them.
_MAX_GAPS = 7
_CAPTION_WIDTH = 25


def series_line(record: Record, finding: Finding, indent: int = 2) -> str:
    """Return a finding's caption, sparkline and numbers; nothing if it has no series, or is from an older file."""
    caption, numbers = finding._evidence.caption, finding._evidence.numbers
    if not caption:
        return ""
    drawing, drawn = sparkline(record, finding)
    caption, margin = capitalized(caption), " " * (indent + _CAPTION_WIDTH + 1)
    start = (
        f"{' ' * indent}{caption}\n{margin}"
        if len(caption) > _CAPTION_WIDTH
        else f"{' ' * indent}{caption}".ljust(len(margin))
    )
    words = "; ".join(filter(None, [drawn, numbers]))
    if len(margin) + _LENGTH + 1 + len(words) <= WIDTH:
        return f"{start}{drawing} {words}".rstrip()
    return f"{start}{drawing}\n" + textwrap.fill(words, WIDTH, initial_indent=margin, subsequent_indent=margin)


def sparkline(record: Record, finding: Finding) -> tuple[str, str]:
    """Return the blocks, and what they show if that is not the series over time."""
    assert finding.values is not None
    order = record.timeline.order
    order = order[np.isfinite(finding.values[order])]
    order = order[np.argsort(record.frames[order], kind="stable")]
    values, period, motion = finding.values[order], folded_period(axis_of(finding)), finding._evidence.motion
    # A histogram of fewer values than it has bins shows nothing, so those are drawn one by one.
    if not record.timeline.ordered and len(values) > _LENGTH:
        counts = np.histogram(
            (values + period / 2) % period if period else values,
            _LENGTH,
            (0, period) if period else None,
            weights=None if record.weights is None else record.weights[order],
        )[0]
        return _drawn(counts / counts.max()), "histogram"
    stretches, remark = _stretches(record.runs[order]), "" if record.timeline.ordered else "by frame"
    if motion and finding.kind == JUMPS and not finding._evidence.events:
        commonest = int(np.argmax([state.share for state in motion.states]))
        shares = _block_means(motion.labels[order] == commonest, stretches)
        return _drawn(shares), f"{motion.states[commonest].name} fraction"
    means = _block_means((values - emptiest_angle(values, period)) % period if period else values, stretches)
    height = max(np.nanmax(means) - np.nanmin(means), _LEAST_HEIGHT * finding._evidence.least, 1e-12)
    if not finding.unit and values.min() >= 0 and values.max() <= 1:
        return _drawn(_block_means(values, stretches)), remark  # a share has its own scale
    return _drawn((means - np.nanmin(means)) / height), remark


def _stretches(runs: np.ndarray) -> list[np.ndarray]:
    """Return the places that each block stands for. An empty one is the gap between two runs."""
    each = np.split(np.arange(len(runs)), np.flatnonzero(np.diff(runs)) + 1)
    each = each if len(each) <= _MAX_GAPS + 1 else [np.arange(len(runs))]
    n_blocks, blocks = _LENGTH - len(each) + 1, list[np.ndarray]()
    for places in each:
        blocks += [places[:0], *np.array_split(places, np.clip(n_blocks * len(places) // len(runs), 1, len(places)))]
    return blocks[1:]


def _block_means(values: FloatArray, stretches: list[np.ndarray]) -> FloatArray:
    return np.array([values[places].mean() if len(places) else np.nan for places in stretches])


def _drawn(heights: FloatArray) -> str:
    blocks = (" " if np.isnan(height) else _BLOCKS[round(height * (len(_BLOCKS) - 1))] for height in heights)
    return "".join(blocks).ljust(_LENGTH)
