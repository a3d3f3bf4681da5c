"""The AnalysisBase contract: every way of walking the frames gives the serial result."""

import os
from pathlib import Path

import MDAnalysis as mda
import numpy as np
import pytest
from MDAnalysis.transformations import TransformationBase, translate

from mda_tslasso import Function, InputError, TSLassoAnalysis, datasets
from mda_tslasso.coordinates.kinds import geometry

from ..helpers import QUICK, assert_angles_close, assert_identical, ethanol

PDB = Path(datasets.__file__).parent / "data" / "ethanol.pdb"


class Mirror(TransformationBase):
    def _transform(self, ts):
        ts.positions[:, 0] *= -1
        return ts


class DieOnce(TransformationBase):
    """Ends the first worker process that reaches frame 333."""

    def __init__(self, marker):
        super().__init__()
        self.marker, self.driver = marker, os.getpid()

    def _transform(self, ts):
        if ts.frame == 333 and os.getpid() != self.driver and not self.marker.exists():
            self.marker.touch()
            os._exit(1)
        return ts


@pytest.fixture(scope="module")
def on_disk(tmp_path_factory):
    paths = [str(tmp_path_factory.mktemp("run") / name) for name in ("a.xtc", "b.dcd")]
    ethanol().atoms.write(paths[0], frames=slice(400))
    ethanol().atoms.write(paths[1], frames=slice(400, None))
    return lambda **options: mda.Universe(PDB, paths, **options)


def run(universe, **options):
    return TSLassoAnalysis(universe, **QUICK).run(**options).results


@pytest.mark.parametrize(
    "options",
    [
        {"n_parts": 3},
        {"backend": "multiprocessing", "n_workers": 2},
        {"backend": "multiprocessing", "n_workers": 2, "n_parts": 5},
        {"backend": "dask", "n_workers": 2},
    ],
    ids=str,
)
def test_backends_and_a_second_run_give_exactly_the_serial_result(on_disk, options):
    if options.get("backend") == "dask":
        pytest.importorskip("dask")
    analysis = TSLassoAnalysis(on_disk(), **QUICK)
    first = analysis.run(start=5, step=2, **options).results
    assert_identical(first, run(on_disk(), start=5, step=2))
    assert_identical(analysis.run(**options).results, run(on_disk()))
    assert len(first.frames) == 298


@pytest.mark.parametrize("in_memory", [False, True])
def test_transformations_apply_once_on_every_backend(on_disk, in_memory):
    universe = on_disk(in_memory=in_memory)
    universe.trajectory.add_transformations(Mirror(), translate([1, 2, 3]))
    serial = run(universe)
    assert_angles_close(serial.timeseries, -run(on_disk()).timeseries)
    assert_identical(run(universe, backend="multiprocessing", n_workers=2), serial)


def test_a_transformation_that_needs_earlier_frames_is_refused_in_parallel(on_disk):
    with pytest.raises(InputError, match="backend='serial'"):
        run(on_disk(transformations=[lambda ts: ts]), backend="multiprocessing", n_workers=2)


def test_a_lambda_in_the_dictionary_does_not_break_a_parallel_run(on_disk):
    mine = Function(lambda x: geometry.angle(x), lambda x: geometry.angle_gradient(x), [0, 1, 2], "bend")
    analysis = TSLassoAnalysis(on_disk(), dictionary=["torsions", mine], **QUICK)
    assert_identical(analysis.run(backend="multiprocessing", n_workers=2).results, analysis.run().results)


def test_a_cluster_gives_the_serial_result_though_a_worker_dies(on_disk, tmp_path):
    distributed = pytest.importorskip("distributed")
    universe = on_disk(transformations=[DieOnce(tmp_path / "died")])
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(local_directory=str(tmp_path), **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        results = run(universe, backend=client)
    assert (tmp_path / "died").exists()
    assert_identical(results, run(on_disk()))


def test_slices_lists_and_masks_pick_the_same_frames(clean):
    mask = np.arange(600) % 3 == 1
    sliced = run(ethanol(), start=1, step=3)
    assert_identical(run(ethanol(), frames=mask), sliced)
    assert_identical(run(ethanol(), frames=np.flatnonzero(mask).tolist()), sliced)
    backwards = run(ethanol(), step=-1)
    np.testing.assert_array_equal(backwards.timeseries[::-1], clean.timeseries)


@pytest.mark.parametrize(
    "options",
    [{"step": 0}, {"frames": [700]}, {"frames": [1], "step": 2}, {"backend": "mpi"}, {"n_workers": 0}, {"start": 1.5}],
    ids=str,
)
def test_bad_run_options_are_refused_and_keep_the_earlier_result(ethanol_run, options):
    before = ethanol_run.results
    with pytest.raises(InputError):
        ethanol_run.run(**options)
    assert ethanol_run.results is before


def test_edits_to_the_current_frame_survive_a_run(on_disk):
    universe = on_disk()
    universe.trajectory[7]
    universe.atoms.positions += 5
    edited = universe.atoms.positions
    run(universe)
    assert universe.trajectory.frame == 7
    np.testing.assert_array_equal(universe.atoms.positions, edited)


@pytest.mark.parametrize("verbose", [True, False])
def test_verbose_shows_frames_and_replicates(capsys, verbose):
    run(ethanol(), verbose=verbose)
    shown = capsys.readouterr().err
    assert ("Frames" in shown, "Subsamples" in shown) == (verbose, verbose)
