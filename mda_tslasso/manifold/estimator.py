"""TSLasso on plain arrays, as a scikit-learn estimator."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.neighbors import KNeighborsRegressor
from sklearn.utils import check_array, check_random_state
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from .._arrays import BoolArray, FloatArray, IntArray, block_threads
from ..errors import InputError, TSLassoWarning, as_floats, as_weights, check_integer
from .diagnostics import diagnose
from .kernels import choose_kernel
from .problem import tangent_problem
from .replicates import check_lasso_options, run_replicates
from .sampling import draw_replicates
from .validation import N_NEIGHBORS


class TSLasso(TransformerMixin, BaseEstimator):
    """Pick, from a dictionary of functions, those whose gradients span the tangent spaces of the data.

    Given the ``dictionary``, it can be the selecting step of a Pipeline, and a GridSearchCV can tune it.

    Parameters
    ----------
    dimension : int
        The dimension d of the manifold, and the number of functions to pick.
    bandwidth : float, "auto" or "geometric"
        The kernel's ε, in the units of the points. ``"auto"`` gives neighbourhoods of about 1/20 of the
        data; ``"geometric"`` is the method of Joncas, Meilă and McQueen.
    radius : float, optional
        Where the kernel is cut. By default 3ε for the Gaussian and ε for the others.
    kernel : {"gaussian", "epanechnikov", "constant"}
        The weight of a neighbour in the local PCA.
    regularization : float, optional
        A fixed λ; the support then has whatever size it gives. By default λ is searched for.
    n_samples, n_replicates : int
        The lasso is run ``n_replicates`` times, on ``n_samples`` points each.
    random_state : int, RandomState or None
        Seeds the choice of those points.
    dictionary : callable, optional
        Takes points, shape ``(k, D)``, and returns the values of the p functions, shape ``(k, p)``. :meth:`transform`
        and :meth:`score` use it, and :meth:`fit` differentiates it if it is given no gradients.

    Attributes
    ----------
    support_ : ndarray of int
        The functions that the replicates most often chose together, in rising order.
    supports_ : list of tuple of int
        What each replicate chose.
    frequencies_ : ndarray of shape (p,)
        The share of replicates that chose each function.
    bandwidth_ : float
        The bandwidth used.
    converged_ : bool
        Whether every solve met the optimality conditions.
    diagnostics_ : Diagnostics
        Regularization path, cosines, recovery conditions and intrinsic dimension.
    n_features_in_ : int
        The ambient dimension D.

    Examples
    --------
    >>> from mda_tslasso import TSLasso, datasets
    >>> roll = datasets.swiss_roll()
    >>> TSLasso(dimension=2).fit(roll.points, gradients=roll.gradients).support_
    array([0, 1])
    """

    # The data are called points, which scikit-learn would take for metadata because it is not X.
    __metadata_request__fit: ClassVar = {"points": UNUSED}
    __metadata_request__transform: ClassVar = {"points": UNUSED}
    __metadata_request__score: ClassVar = {"points": UNUSED}

    def __init__(
        self,
        dimension: int = 1,
        *,
        bandwidth: float | str = "auto",
        radius: float | None = None,
        kernel: str = "gaussian",
        regularization: float | None = None,
        n_samples: int = 100,
        n_replicates: int = 25,
        random_state: Any = 0,
        dictionary: Callable[[FloatArray], FloatArray] | None = None,
    ) -> None:
        self.dimension = dimension
        self.bandwidth = bandwidth
        self.radius = radius
        self.kernel = kernel
        self.regularization = regularization
        self.n_samples = n_samples
        self.n_replicates = n_replicates
        self.random_state = random_state
        self.dictionary = dictionary

    @block_threads()
    def fit(
        self,
        points: Any,
        y: Any = None,  # noqa: ARG002
        *,
        gradients: FloatArray | Callable[[FloatArray], FloatArray] | None = None,
        sample_weight: Any = None,
        groups: Any = None,
    ) -> Self:
        """Select the functions.

        Parameters
        ----------
        points : array_like of shape (n, D)
            The data.
        y : None
            Ignored.
        gradients : array_like of shape (n, p, D), or callable
            The gradient of each of p functions at each point. A callable takes some of the points, shape
            ``(k, D)``, and returns ``(k, p, D)``; it is called for the sampled points only. By default,
            central differences of ``dictionary``.
        sample_weight : array_like of shape (n,), optional
            The statistical weight of each point.
        groups : array_like of shape (p,), optional
            Functions with the same label count as one choice, and at most one of them is picked.

        Returns
        -------
        self
        """
        check_integer("dimension", self.dimension, 1)
        check_lasso_options(self)
        try:
            points = check_array(points, dtype=np.float64, ensure_min_samples=self.dimension + 2, input_name="points")
            seed = check_random_state(self.random_state).randint(2**31)
        except (TypeError, ValueError) as error:
            raise InputError(str(error)) from error
        weights = np.ones(len(points)) if sample_weight is None else as_weights("sample_weight", sample_weight)
        if len(weights) != len(points):
            raise InputError(f"sample_weight has {len(weights)} entries for {len(points)} points. Give one for each.")
        if gradients is None and self.dictionary is not None:
            gradients = partial(self._central_differences, step=1e-6 * float(points.std(axis=0).max()))
        gradients_at = _gradient_source(gradients, points)
        groups = _group_numbers(groups, gradients_at(np.arange(1)).shape[1])
        if self.dimension > min(points.shape[1], groups.max() + 1):
            raise InputError(
                f"dimension={self.dimension} exceeds the {points.shape[1]} columns of points or the "
                f"{groups.max() + 1} distinct functions. Lower it."
            )

        centered = points - np.average(points, axis=0, weights=weights)
        kernel = choose_kernel(
            centered, weights, name=self.kernel, bandwidth=self.bandwidth, radius=self.radius, dimension=self.dimension
        )
        samples = draw_replicates(weights, self.n_samples, self.n_replicates, np.random.default_rng(seed))
        problem = tangent_problem(centered, weights, gradients_at, samples, kernel=kernel, dimension=self.dimension)
        replicates = run_replicates(problem, self.dimension, groups, penalty=self.regularization)
        if self.regularization is None:
            replicates.require_choice()

        self.n_features_in_ = points.shape[1]
        self._points = None if self.dictionary is None else points
        self.support_ = np.array(replicates.consensus, dtype=int)
        self.supports_ = replicates.supports
        chosen = np.array([j for support in self.supports_ for j in support], dtype=int)
        self.frequencies_ = np.bincount(chosen, minlength=len(groups)) / self.n_replicates
        self.bandwidth_ = kernel.bandwidth
        self.converged_ = not replicates.cautions()
        self.diagnostics_ = diagnose(problem, replicates, replicates.consensus, groups)
        for caution in problem.cautions(self.dimension) + replicates.cautions():
            warnings.warn(caution, TSLassoWarning, stacklevel=3)
        return self

    def transform(self, points: Any) -> FloatArray:
        """The values of the selected functions, shape ``(n, len(support_))``.

        Without a ``dictionary``, ``points`` must be the table of all the functions' values, a column for each.
        """
        check_is_fitted(self)
        table = as_floats("points", points)
        if self.dictionary is not None:
            table = self._values(table)
        if table.ndim != 2 or table.shape[1] != len(self.frequencies_):
            raise InputError(
                f"transform needs the values of the {len(self.frequencies_)} functions, and has a table of shape "
                f"{table.shape}. Give TSLasso a dictionary=, which computes a column for each from the points."
            )
        return table[:, self.support_]

    def score(self, points: Any, y: Any = None) -> float:  # noqa: ARG002
        """The share of the variance of new ``points`` that the selected functions predict, by nearest neighbours."""
        check_is_fitted(self)
        if self._points is None:
            raise InputError("score needs the values of the functions. Give TSLasso a dictionary=, and fit it again.")
        points, known = as_floats("points", points), self.transform(self._points)
        if not known.shape[1]:
            return 0.0
        scale = np.where(known.std(axis=0) > 0, known.std(axis=0), 1)
        neighbors = KNeighborsRegressor(min(N_NEIGHBORS, len(known))).fit(known / scale, self._points)
        errors = points - neighbors.predict(self.transform(points) / scale)
        return float(1 - np.sum(errors**2) / np.sum((points - self._points.mean(axis=0)) ** 2))

    def get_support(self, indices: bool = False) -> BoolArray | IntArray:
        """A mask of the selected functions, or with ``indices`` their numbers, as scikit-learn's selectors give."""
        check_is_fitted(self)
        return self.support_ if indices else np.isin(np.arange(len(self.frequencies_)), self.support_)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:  # noqa: ARG002
        """``"function3"`` for entry 3 of the dictionary, and so on for each that was selected."""
        return np.array([f"function{j}" for j in self.get_support(indices=True)], dtype=object)

    def _values(self, points: FloatArray) -> FloatArray:
        if not callable(self.dictionary):
            raise InputError("dictionary must be a callable that takes points and returns a column for each function.")
        values = as_floats("The values of dictionary", self.dictionary(points))
        if values.ndim != 2 or len(values) != len(points):
            raise InputError(f"dictionary returned shape {values.shape} for {len(points)} points. Give a row for each.")
        return values

    def _central_differences(self, points: FloatArray, step: float) -> FloatArray:
        nudges = step * np.eye(points.shape[1])
        changes = [self._values(points + nudge) - self._values(points - nudge) for nudge in nudges]
        return np.stack(changes, axis=-1) / (2 * step)


def _gradient_source(gradients: Any, points: FloatArray) -> Callable[[IntArray], FloatArray]:
    def checked(array: Any, n_points: int) -> FloatArray:
        array = as_floats("gradients", array)
        if array.ndim != 3 or array.shape[::2] != (n_points, points.shape[1]) or not array.size:
            raise InputError(
                f"gradients must have shape (points, functions, D) = ({n_points}, p, {points.shape[1]}), but "
                f"has shape {array.shape}. A callable gets many points at once."
            )
        if not np.isfinite(array).all():
            function = np.argwhere(~np.isfinite(array))[0, 1]
            raise InputError(f"The gradient of function {function} is not finite. Leave out its singular points.")
        return array

    if gradients is None:
        raise InputError("fit needs the dictionary: pass gradients=, of shape (n, p, D), or a callable.")
    if callable(gradients):
        return lambda rows: checked(gradients(points[rows]), len(rows))
    return checked(gradients, len(points)).__getitem__


def _group_numbers(groups: Any, n_functions: int) -> IntArray:
    if groups is None:
        return np.arange(n_functions)
    if np.shape(groups) != (n_functions,):
        raise InputError(f"groups must hold one label for each of the {n_functions} functions.")
    return np.unique(groups, return_inverse=True)[1]
