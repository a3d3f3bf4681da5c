"""How a molecule is described. It is decided once, when the system is set up, and every later step asks this."""

from typing import ClassVar

from ..coordinates.kinds import is_remote
from .motions import Motion


class Scheme:
    """By the torsions and puckers of all its atoms, as suits a small molecule."""

    name: ClassVar[str] = "torsions"
    #: Whether a coordinate is added to tell unconnected basins apart. Elsewhere the motions say that there are jumps.
    separates_basins: ClassVar[bool] = True
    #: Whether the answer is made of the bonds' torsions, so that none turning means a rigid molecule.
    offers_torsions: ClassVar[bool] = True
    #: Whether the answer is listed along the chain, and not by what each coordinate adds.
    lists_along_chain: ClassVar[bool] = True

    def shapes_molecule(self, motion: Motion) -> bool:
        """Whether a motion's size is its own, and not that of a drift that it lines up with by chance."""
        return True

    def why_no_answer(self, shortfall: str, has_motions: bool) -> str:
        advice = "The motions below hold all the same; for" if has_motions else "For"
        return (
            f"The molecule moves in many ways at once: {shortfall}. {advice} a few coordinates, select a smaller part."
        )


class AsReaction(Scheme):
    """By the lengths of the bonds that form or break, and by torsions."""

    name, separates_basins, lists_along_chain = "reaction", False, False


class ByOwnDictionary(Scheme):
    """By the functions that the user gave."""

    name, offers_torsions, lists_along_chain = "own", False, False


class ByTrace(Scheme):
    """By the distances between one atom of each residue, or between beads that have no bonds."""

    name, separates_basins, offers_torsions, lists_along_chain = "trace", False, False, False

    def shapes_molecule(self, motion: Motion) -> bool:
        return motion.sampled or any(map(is_remote, [motion.coordinate, *motion.partners]))

    def why_no_answer(self, shortfall: str, has_motions: bool) -> str:
        if has_motions:
            return super().why_no_answer(shortfall, has_motions)
        return f"The structure is rigid: it fluctuates in many small ways about one shape, so {shortfall}."
