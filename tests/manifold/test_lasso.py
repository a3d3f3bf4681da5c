import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.stats import ortho_group

from mda_tslasso.manifold.lasso import GroupLasso
from mda_tslasso.manifold.path import regularization_path, support_of_size

seeds = st.integers(0, 10**6)


def random_design(seed, n=20, d=2, p=8):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d, p)) * rng.uniform(0.5, 1.5, p)


@given(seeds, st.integers(1, 4), st.sampled_from([5, 12, 300]), st.floats(0.05, 0.99), st.booleans())
def test_solution_meets_the_kkt_conditions(seed, d, p, share, with_targets):
    design = random_design(seed, d=d, p=p)
    lasso = GroupLasso(design, random_design(seed + 1, d=d, p=3) if with_targets else None)
    solution = lasso.solve(share * lasso.max_penalty)
    b = lasso.coefficients(solution)
    alpha = solution.penalty / np.sqrt(b.shape[0] * b.shape[2])
    pull = design.transpose(0, 2, 1) @ (lasso.targets - design @ b) / alpha
    norms = np.linalg.norm(b, axis=(0, 2))
    active = norms > 0
    assert solution.converged
    assert active.any()
    np.testing.assert_allclose(norms, solution.norms, rtol=1e-6)
    np.testing.assert_allclose(pull[:, active], b[:, active] / norms[active, None], atol=1e-6)
    assert np.all(np.linalg.norm(pull[:, ~active], axis=(0, 2)) <= 1 + 1e-6)


@pytest.mark.parametrize(("p", "share"), [(12, 0.8), (12, 0.3), (150, 0.6)])
def test_solution_agrees_with_skglm(p, share):
    skglm = pytest.importorskip("skglm")
    n, d = 6, 2
    design = random_design(p, n, d, p)
    lasso = GroupLasso(design)
    penalty = share * lasso.max_penalty
    columns = [block_diag(*(x[:, [j]] for x in design for _ in range(d))) for j in range(p)]
    target = np.tile(np.eye(d).ravel(), n)
    alpha = penalty / np.sqrt(n * d) / len(target)
    other = skglm.GroupLasso(n * d, alpha, fit_intercept=False, tol=1e-12).fit(np.hstack(columns), target)
    np.testing.assert_allclose(
        lasso.solve(penalty).norms, np.linalg.norm(other.coef_.reshape(p, -1), axis=1), atol=1e-5
    )


@given(seeds)
def test_support_is_empty_at_lambda_max_and_not_below(seed):
    lasso = GroupLasso(random_design(seed))
    assert not lasso.solve(lasso.max_penalty).norms.any()
    assert lasso.solve(0.999 * lasso.max_penalty).norms.any()


@given(seeds)
def test_solution_ignores_the_choice_of_tangent_basis(seed):
    design = random_design(seed, d=3)
    one, other = GroupLasso(design), GroupLasso(ortho_group.rvs(3, len(design), random_state=seed) @ design)
    assert one.max_penalty == pytest.approx(other.max_penalty)
    np.testing.assert_allclose(one.solve(one.max_penalty / 2).norms, other.solve(one.max_penalty / 2).norms, atol=1e-5)


@pytest.mark.parametrize("p", [8, 300])
def test_solver_says_when_it_did_not_converge(p):
    lasso = GroupLasso(random_design(0, p=p))
    assert not lasso.solve(0.1 * lasso.max_penalty, max_iter=1).converged


def test_a_duplicate_column_is_never_picked_beside_its_twin():
    design = random_design(0, p=4)
    doubled = np.concatenate([design, -design], axis=2)
    expected = support_of_size(GroupLasso(design), 2, np.arange(4)).functions
    assert support_of_size(GroupLasso(doubled), 2, np.arange(8)).functions == expected


def test_a_tie_that_jumps_over_the_size_still_gives_that_size():
    support = support_of_size(GroupLasso(np.tile(np.eye(3), (10, 1, 1))), 2, np.arange(3))
    assert len(support.functions) == 2
    assert support.converged


def test_grouped_rule_spends_one_pick_on_each_group():
    rng = np.random.default_rng(0)
    design = np.tile([[1.0, 1.0, 0.0], [0.0, 0.0, 0.4]], (50, 1, 1)) + 0.1 * rng.normal(size=(50, 2, 3))
    assert support_of_size(GroupLasso(design), 2, np.arange(3)).functions == (0, 1)
    assert 2 in support_of_size(GroupLasso(design), 2, np.array([0, 0, 1])).functions


def test_search_with_a_hint_ends_at_an_optimum_of_the_whole_dictionary():
    groups = np.arange(1500)
    hint = support_of_size(GroupLasso(random_design(1, p=1500)), 2, groups).solution
    lasso = GroupLasso(random_design(2, p=1500))
    found = support_of_size(lasso, 2, groups, hint)
    assert found.functions == tuple(np.flatnonzero(lasso.solve(found.solution.penalty).norms))


def test_path_starts_empty_and_matches_cold_solves():
    lasso = GroupLasso(random_design(3))
    penalties, norms = regularization_path(lasso, lasso.max_penalty / 5, n_steps=6)
    assert not norms[0].any()
    np.testing.assert_allclose(norms, [lasso.solve(penalty).norms for penalty in penalties], atol=1e-5)
