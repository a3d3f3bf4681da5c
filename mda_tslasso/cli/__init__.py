"""The ``mda-tslasso`` command."""

from .command import main

__all__ = ["main"]
