"""The ``plot_*`` methods of the results. Each imports its plot when called, since matplotlib is slow to load."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

from ._types import FloatArray
from .errors import InputError, as_floats, check_choice
from .findings import Findings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plotting(Findings):
    """Each method draws on ``ax``, or on a new figure, and returns the Axes."""

    @abstractmethod
    def diffusion_map(self, n_components: int = 3) -> FloatArray: ...

    def plot_path(self, ax: "Axes | None" = None) -> "Axes":
        """The regularization path of the first replicate: each function's weight as λ falls."""
        from .output.plots import selection

        return self._draw(ax, selection.path)

    def plot_cosines(self, ax: "Axes | None" = None) -> "Axes":
        """A heat map of the cosines between the functions' gradients, grouped by central bond."""
        from .output.plots import cosines

        return self._draw(ax, cosines.cosines)

    def plot_watch(self, ax: "Axes | None" = None) -> "Axes":
        """How often the replicates chose each pair; or each function, as bars, if they did not choose pairs."""
        from .output.plots import selection

        return self._draw(ax, selection.watch)

    def plot_explained(self, ax: "Axes | None" = None) -> "Axes":
        """The held-out variance explained against the number of coordinates."""
        from .output.plots import selection

        return self._draw(ax, selection.explained)

    def plot_bonds(self, ax: "Axes | None" = None) -> "Axes":
        """The bond diagram, with the chosen coordinates marked."""
        from .output.plots import diagram

        return self._draw(ax, diagram.bonds)

    def plot_embedding(self, ax: "Axes | None" = None, *, coordinate: Any = 0, embedding: Any = "pca") -> "Axes":
        """The frames in two dimensions, coloured by a chosen coordinate.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw.
        coordinate : int, str or Coordinate
            One of ``selected``, by position, by label or as itself.
        embedding : "pca", "diffusion" or array_like
            An array has a row for each analysed frame, or each of ``fit_rows``; its first two columns are shown.
        """
        from .output.plots import motion

        if isinstance(embedding, str):
            check_choice("embedding", embedding, ["pca", "diffusion"])
            places, name = (
                (self.points, "PC") if embedding == "pca" else (self.diffusion_map(2), "Diffusion coordinate")
            )
        else:
            places, name = as_floats("embedding", embedding), "Component"
            if places.ndim != 2 or places.shape[1] < 2 or len(places) not in (len(self.frames), len(self.fit_rows)):
                raise InputError(
                    f"embedding has shape {places.shape}. Give {len(self.frames):,} rows, one for each analysed "
                    "frame, and at least two columns."
                )
            places = places[self.fit_rows] if len(places) == len(self.frames) else places
        return self._draw(ax, motion.embedding, places, name, coordinate)

    def plot_free_energy(self, ax: "Axes | None" = None, *, coordinates: Any = None) -> "Axes":
        """−ln of the weighted, lightly smoothed histogram, in kT.

        ``coordinates`` is one or two of ``selected``, by position or label; by default the first two.
        """
        from .output.plots import motion

        return self._draw(ax, motion.free_energy, coordinates)

    def plot_timeseries(self, ax: "Axes | None" = None, *, coordinates: Any = None) -> "Axes":
        """The chosen coordinates against time, a lane for each; or against frame, if time does not rise.

        ``coordinates`` is some of ``selected``, by position or label; by default all.
        """
        from .output.plots import motion

        return self._draw(ax, motion.timeseries, coordinates)

    def _draw(self, ax: "Axes | None", plot: Any, *arguments: Any) -> "Axes":
        from .output.plots.style import drawing_on

        with drawing_on(ax) as target:
            plot(self, target, *arguments)
        return target
