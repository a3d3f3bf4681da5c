"""The one renderer, with which the templates register."""

from functools import singledispatch

from ...findings.story import Disordered
from ...kinetics.timeline import Rows
from ...records.facts import Fact


@singledispatch
def sentence(fact: Fact, rows: Rows | None = None) -> str:
    """One or a few plain sentences. ``rows`` are those of the run; a comparison has none."""
    raise NotImplementedError(f"{type(fact).__name__} has no template")


@sentence.register
def _disordered(fact: Disordered, rows: Rows) -> str:
    return "Nothing can be said, because the trajectory's atoms are not in the topology's order."
