"""How a molecule is described. It is decided once, when the system is set up, and every later step asks this."""

from dataclasses import dataclass
from typing import ClassVar

from ..coordinates.kinds import is_through_space
from .motions import Motion


@dataclass(frozen=True)
class Scheme:
    """By the torsions and puckers of all its atoms, as suits a small molecule."""

    name: ClassVar[str] = "torsions"
    #: Whether a coordinate is added to tell unconnected basins apart. Elsewhere the motions say that there are jumps.
    separates_basins: ClassVar[bool] = True
    #: Whether the answer is made of the bonds' torsions, so that none turning means a rigid molecule.
    offers_torsions: ClassVar[bool] = True
    #: Whether the answer is listed along the chain, and not by what each coordinate adds.
    lists_along_chain: ClassVar[bool] = True

    #: Whether a motion is named after a collective coordinate, and not after a torsion that changes with it.
    leads_with_parts: ClassVar[bool] = False

    def shapes_molecule(self, motion: Motion) -> bool:
        """Return whether a motion's size is its own, and not that of a drift that it coincides with by chance."""
        return True

    def why_no_answer(self, shortfall: str, has_motions: bool) -> str:
        return f"The molecule moves in many ways at once: {shortfall}. For a few coordinates, select a smaller part."


class AsReaction(Scheme):
    """By the lengths of the bonds that form or break, and by torsions."""

    name, separates_basins, lists_along_chain = "reaction", False, False


class ByOwnDictionary(Scheme):
    """By the functions that the user gave."""

    name, offers_torsions, lists_along_chain = "own", False, False


class ByTrace(Scheme):
    """By the distances between beads that have no bonds, or between one atom of each residue."""

    name, separates_basins, offers_torsions, lists_along_chain = "trace", False, False, False

    def shapes_molecule(self, motion: Motion) -> bool:
        return motion.sampled or any(map(is_through_space, [motion.coordinate, *motion.partners]))

    def why_no_answer(self, shortfall: str, has_motions: bool) -> str:
        if has_motions:
            return super().why_no_answer(shortfall, has_motions)
        return f"The structure is rigid: it fluctuates in many small ways about one shape, so {shortfall}."


class ByParts(ByTrace):
    """By coordinates that are built on the parts of a biopolymer or a complex."""

    name, leads_with_parts = "parts", True

    def why_no_answer(self, shortfall: str, has_motions: bool) -> str:
        return f"The change in shape is spread over many motions: {shortfall}. The findings do not depend on that."


SCHEMES = {scheme.name: scheme for scheme in (Scheme(), AsReaction(), ByOwnDictionary(), ByTrace(), ByParts())}
