"""Many copies of one molecule are many samples of it."""

import numpy as np
import pytest

from mda_tslasso import InputError, TSLassoAnalysis, load

from .helpers import PENTANE, QUICK, analyse, assert_angles_close, assert_identical, beside, build, jumping

N_COPIES, N_FRAMES = 30, 40
COPIES = [jumping(slow=(0.3, 15), fast=(0.5, 3), n_frames=N_FRAMES, seed=k) for k in range(N_COPIES)]


def liquid(orders=None):
    orders = orders or [range(5)] * N_COPIES
    names = [PENTANE["names"][atom] for order in orders for atom in order]
    residues = [(f"M{k % 3}", 5) for k in range(N_COPIES)]
    return build(
        beside(*(x[:, list(order)] for x, order in zip(COPIES, orders, strict=True))), names=names, residues=residues
    )


@pytest.fixture(scope="module")
def pooled():
    return analyse(liquid())


def test_too_few_frames_are_enough_together_and_each_row_names_its_frame_and_copy(pooled):
    assert (pooled.n_copies, len(pooled.timeseries)) == (N_COPIES, N_COPIES * N_FRAMES)
    assert sorted(c.bond for c in pooled.selected) == [(1, 2), (2, 3)]
    seventh = pooled.transform(build(COPIES[7], names=PENTANE["names"], residues=[("M0", 5)]))
    assert_angles_close(pooled.timeseries[pooled.copies == 7], seventh)
    assert pooled.frames[pooled.copies == 7].tolist() == list(range(N_FRAMES))
    assert pooled.to_csv().startswith("frame,copy,")


def test_each_copy_is_a_run_of_its_own(pooled):
    for motion, time in zip(pooled.motions, (15, 3), strict=True):
        assert motion.crossings == np.count_nonzero(np.diff(motion.labels.reshape(N_COPIES, N_FRAMES)))
        assert motion.timescale == pytest.approx(time, rel=0.4)


def test_copies_are_matched_by_their_bonds_in_any_atom_order(pooled):
    rng = np.random.default_rng(0)
    results = analyse(liquid([range(5), *(rng.permutation(5) for _ in range(N_COPIES - 1))]))
    assert_angles_close(results.timeseries, pooled.timeseries)


def test_transform_saving_and_workers_keep_the_copies(pooled, tmp_path):
    pooled.save(tmp_path / "liquid.npz")
    assert_identical(load(tmp_path / "liquid.npz"), pooled)
    assert_angles_close(load(tmp_path / "liquid.npz").transform(liquid()), pooled.timeseries)
    assert_identical(TSLassoAnalysis(liquid(), **QUICK).run(backend="multiprocessing", n_workers=2).results, pooled)
    assert "30 copies" in pooled.to_html()


def test_an_export_is_for_the_chosen_copy(pooled):
    assert "ATOMS=11,12,13,14" in pooled.to_plumed(copy=2)
    assert "atomNumbers 15" in pooled.to_colvars(copy=2)
    with pytest.raises(InputError, match="from 0 to 29"):
        pooled.to_plumed(copy=30)
