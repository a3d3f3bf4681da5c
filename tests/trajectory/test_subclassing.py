"""A subclass may extend each step of ``AnalysisBase``, as it may with MDAnalysis's own analyses."""

import pickle

import numpy as np
import pytest
from MDAnalysis import Universe
from MDAnalysis.analysis.base import AnalysisBase
from MDAnalysis.analysis.results import ResultsGroup
from MDAnalysisTests.datafiles import DCD, DCD2, PSF

from mda_tslasso import InputError, TSLassoAnalysis, TSLassoScan
from mda_tslasso.pipeline import limits

from ..helpers import QUICK, assert_identical, ethanol


class WithSize(TSLassoAnalysis):
    """Also measures how far the atoms are spread, and counts the coordinates."""

    def __init__(self, universe, **options):
        super().__init__(universe, **options)
        self.atoms = universe.atoms

    def _prepare(self):
        super()._prepare()
        self.results.sizes = np.zeros(self.n_frames)

    def _single_frame(self):
        super()._single_frame()
        self.results.sizes[self._frame_index] = self.atoms.positions.std()

    def _get_aggregator(self):
        return ResultsGroup(lookup={"sizes": ResultsGroup.ndarray_hstack})

    def _conclude(self):
        super()._conclude()
        self.results.n_found = len(self.results.selected)


def sizes_of(universe, frames):
    return [universe.atoms.positions.std() for _ in universe.trajectory[frames]]


@pytest.mark.parametrize("options", [{}, {"backend": "multiprocessing", "n_workers": 2, "n_parts": 3}], ids=str)
def test_what_a_subclass_measures_stands_beside_the_usual_results(options):
    universe = ethanol()
    analysis = WithSize(universe, **QUICK).run(start=3, step=2, **options)
    np.testing.assert_allclose(analysis.results.sizes, sizes_of(universe, slice(3, None, 2)))
    assert analysis.results.n_found == 2
    assert (analysis.start, analysis.step, analysis.n_frames) == (3, 2, 299)
    np.testing.assert_array_equal(analysis.frames, np.arange(3, 600, 2))
    assert_identical(analysis.results, TSLassoAnalysis(universe, **QUICK).run(start=3, step=2).results)


@pytest.mark.parametrize("kind", [TSLassoAnalysis, TSLassoScan])
def test_the_steps_are_called_in_order_and_the_answer_comes_in_the_last(kind):
    calls = []

    class Watched(kind):
        def _prepare(self):
            calls.append("prepare")
            super()._prepare()

        def _single_frame(self):
            calls.append(self._ts.frame)
            super()._single_frame()

        def _conclude(self):
            calls.append(len(self.results))
            super()._conclude()
            calls.append(len(self.results) > 0)

    assert isinstance(Watched(ethanol(), **QUICK).run(stop=100), AnalysisBase)
    assert calls == ["prepare", *range(100), 0, True]


@pytest.mark.parametrize("options", [{}, {"backend": "multiprocessing", "n_workers": 2}], ids=str)
def test_a_subclass_sees_every_frame_though_only_a_sample_is_kept(monkeypatch, options):
    monkeypatch.setattr(limits, "MAX_KEPT_BYTES", 10**5)
    monkeypatch.setattr("mda_tslasso.pipeline.system.FEW_FRAMES", 100)
    universe = Universe(PSF, [DCD, DCD2])
    results = WithSize(universe).run(step=-1, **options).results
    assert any("spread over the run; the findings use all" in note for note in results.notes)
    np.testing.assert_allclose(results.sizes, sizes_of(universe, slice(None, None, -1)))
    assert_identical(results, TSLassoAnalysis(universe).run(step=-1).results)


def test_a_subclass_that_looks_at_another_frame_does_not_shift_the_run(clean):
    class Peeking(TSLassoAnalysis):
        def _single_frame(self):
            super()._single_frame()
            self._trajectory[0]

    assert_identical(Peeking(ethanol(), **QUICK).run().results, clean)


def test_a_subclass_may_step_through_chained_files_itself():
    class LookingAhead(TSLassoScan):
        def _single_frame(self):
            super()._single_frame()
            if self._ts.frame % 10 == 5:
                steps.append(-self._ts.frame + self._trajectory.next().frame)

    steps = []
    LookingAhead(Universe(PSF, [DCD, DCD2])).run()
    assert steps == [1] * 20


def test_a_subclass_that_withholds_frames_is_told_how_to_leave_them_out():
    class Skipping(TSLassoAnalysis):
        def _single_frame(self):
            if self._ts.frame % 2:
                super()._single_frame()

    with pytest.raises(RuntimeError, match="pass frames= to run"):
        Skipping(ethanol(), **QUICK).run()


def test_results_of_a_subclass_are_not_lost_on_workers_without_a_word():
    class Unmerged(WithSize):
        _get_aggregator = TSLassoAnalysis._get_aggregator

    with pytest.raises(ValueError, match=r"No aggregation function.*sizes"):
        Unmerged(ethanol(), **QUICK).run(backend="multiprocessing", n_workers=2)


def test_a_subclass_may_forbid_workers():
    class Serial(TSLassoAnalysis):
        _analysis_algorithm_is_parallelizable = False

    with pytest.raises(InputError, match="backend='serial'"):
        Serial(ethanol(), **QUICK).run(backend="multiprocessing", n_workers=2)


def test_an_analysis_that_has_run_can_be_pickled(ethanol_run):
    assert_identical(pickle.loads(pickle.dumps(ethanol_run)).results, ethanol_run.results)
