import numpy as np
import pytest

from mda_tslasso import InputError

from .helpers import NAMES, WATER, assert_angles_close, beside, build, dipeptide, ethanol, ethanol_positions, wrapped


def test_transform_repeats_the_time_series_across_a_box_and_on_one_frame(clean):
    box = [11, 12, 13, 80, 95, 70]
    assert_angles_close(clean.transform(ethanol(wrapped(ethanol_positions(), box), box=box)), clean.timeseries)
    assert_angles_close(clean.transform(ethanol(ethanol_positions(1))), clean.timeseries[:1])
    np.testing.assert_array_equal(clean.transform(ethanol(), step=7), clean.timeseries[::7])


def test_the_same_molecule_at_other_indices_is_passed_as_a_group(clean):
    universe = build(beside(WATER, ethanol_positions()), names=["OW", "HW1", "HW2", *NAMES])
    with pytest.raises(InputError, match=r"do not match: atom 0 \(OW"):
        clean.transform(universe)
    assert_angles_close(clean.transform(universe.atoms[3:]), clean.timeseries)


@pytest.mark.parametrize(
    "make",
    [dipeptide, lambda: ethanol().atoms[:5], lambda: ethanol(ethanol_positions()[:, ::-1])],
    ids=["another molecule", "too few atoms", "same names in another order"],
)
def test_other_atoms_are_refused(clean, make):
    with pytest.raises(InputError, match="do not match"):
        clean.transform(make())
