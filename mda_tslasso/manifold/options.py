"""Checks of the options that the estimator and the trajectory analysis share."""

from typing import Any

from ..errors import check_choice, check_integer, check_positive
from .kernels import KERNELS


def check_lasso_options(options: Any) -> None:
    """``options`` has the attributes named here."""
    check_positive("bandwidth", options.bandwidth, also=["auto", "geometric"])
    check_positive("radius", options.radius, also=[None])
    check_positive("regularization", options.regularization, also=[None])
    check_choice("kernel", options.kernel, KERNELS)
    check_integer("n_samples", options.n_samples, 1)
    check_integer("n_replicates", options.n_replicates, 1)
