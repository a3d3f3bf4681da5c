"""Drawing the ticks of an axis for a figure that is saved once and never changed.

Matplotlib builds five artists for every tick and measures each label twice, which takes almost half of a plot's time.
Here the axis's first tick is moved from place to place, as a stamp. The picture is the same.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Text
from matplotlib.transforms import Bbox


class StampedTicks(Artist):
    """The major ticks of a linear axis, with their labels and its own."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis, self._is_x = axis, axis is axis.axes.xaxis
        self.set_zorder(1.5)  # where an Axes draws its ticks: over patches, and under lines

    def take_over(self) -> None:
        """Draw in place of the axis, unless it has what only matplotlib draws: a grid, minor ticks or an offset."""
        axis = self._axis
        axis.get_major_formatter().set_locs(list(axis.get_major_locator()()))
        is_plain = not (
            axis.majorTicks[0].gridline.get_visible()
            or len(axis.get_minor_locator()())
            or axis.get_major_formatter().get_offset()
        )
        if is_plain and axis.axes.axison:
            axis.set_visible(False)
            axis.axes.add_artist(self)

    def label_boxes(self, renderer: RendererBase) -> list[Bbox]:
        """Return the extent of each tick label."""
        return [label.get_window_extent(renderer) for label in self._labels(self.in_view())]

    def draw(self, renderer: RendererBase) -> None:
        ticks, stamp = self.in_view(), self._axis.majorTicks[0]
        places = [place for _, place, _ in ticks]
        renderer.open_group("axis")
        for side, marks in enumerate((stamp.tick1line, stamp.tick2line)):
            if places and marks.get_visible():
                across = np.full(len(places), side)
                marks.set_data(*((places, across) if self._is_x else (across, places)))
                marks.draw(renderer)
        for label in self._labels(ticks):
            label.draw(renderer)
        self._axis.label.draw(renderer)
        renderer.close_group("axis")

    def in_view(self) -> list[tuple[int, float, str]]:
        """Return the number, place and text of each tick that is within the limits of the axis."""
        if not self._axis.axes.axison:
            return []
        places = list(self._axis.get_major_locator()())
        texts = self._axis.get_major_formatter().format_ticks(places)
        low, high = sorted(self._axis.get_view_interval())
        rounding = 1e-10 * (high - low)
        return [
            (number, place, text)
            for number, (place, text) in enumerate(zip(places, texts, strict=True))
            if low - rounding <= place <= high + rounding
        ]

    def _labels(self, ticks: list[tuple[int, float, str]]) -> Iterator[Text]:
        """Yield a label at each tick. It is to be used at once, since the next may be the same object."""
        made = self._axis.majorTicks
        for number, place, text in ticks:
            # A plot that colours its labels one by one has made a tick for each.
            tick = made[number] if number < len(made) else made[0]
            for label in (tick.label1, tick.label2):
                if label.get_visible():
                    (label.set_x if self._is_x else label.set_y)(place)
                    label.set_text(text)
                    yield label
