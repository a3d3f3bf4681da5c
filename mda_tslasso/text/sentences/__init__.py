"""Facts into words. Each kind of fact has one template, in the file of its subject."""

from . import comparison, folds, nucleic, partners, parts, torsions  # noqa: F401  # each registers its templates
from .base import sentence
from .settling import not_sampled

__all__ = ["not_sampled", "sentence"]
