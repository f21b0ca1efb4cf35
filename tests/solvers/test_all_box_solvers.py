"""Every registered solver of Glasso and MTP2, against independent answers."""

from functools import cache

import numpy as np
import pytest

import precigraph as pg
from reference_box import box_residual, random_data, random_weights, random_zeros, solve_box

CASES = [(kind, name) for kind in (pg.Glasso, pg.MTP2) for name in pg.solvers_for(kind())]
P = 8
PRIORS = {
    "plain": {},
    "weights": {"weights": random_weights(P)},
    "zeros": {"zeros": random_zeros(P)},
    "both": {"weights": random_weights(P, 1), "zeros": random_zeros(P, 1)},
}


@cache
def reference(kind, prior, n):
    data = random_data(P, n, seed=n)
    return data, *solve_box(data.covariance(), 0.15, nonpositive=kind is pg.MTP2, **PRIORS[prior])


@pytest.mark.parametrize("n", [6, 30])
@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize(("kind", "solver"), CASES)
def test_agrees_with_cvxpy(kind, solver, prior, n):
    data, expected, minimum = reference(kind, prior, n)
    estimate = pg.fit(data, kind(**PRIORS[prior]), 0.15, solver, tol=1e-5)
    X = estimate.precision.toarray()
    assert estimate.solver == solver
    assert estimate.objective == pytest.approx(minimum, abs=1e-6)
    np.testing.assert_allclose(X, expected, atol=1e-3)
    np.testing.assert_array_equal(X != 0, np.abs(expected) > 1e-6)
    independent = box_residual(
        data.covariance(), X, 0.15, nonpositive=kind is pg.MTP2, **PRIORS[prior]
    )
    assert estimate.residual == pytest.approx(independent, abs=1e-10)
    assert estimate.objective - estimate.gap <= minimum + 1e-7


@pytest.mark.parametrize("solver", pg.solvers_for(pg.Glasso()))
def test_two_variables_in_closed_form(solver):
    data = pg.Dataset.from_covariance([[6.0, 2.0], [2.0, 1.0]], standardize=False)
    X = pg.fit(data, pg.Glasso(), 0.1, solver, tol=1e-6).precision.toarray()
    np.testing.assert_allclose(np.linalg.inv(X), [[6, 1.9], [1.9, 1]], atol=1e-5)


@pytest.mark.parametrize("solver", pg.solvers_for(pg.Glasso()))
def test_penalised_diagonal_on_unequal_scales(solver):
    data = random_data(P, 20, seed=3, standardize=False)
    _, minimum = solve_box(data.covariance(), 0.4, penalize_diagonal=True)
    estimate = pg.fit(data, pg.Glasso(penalize_diagonal=True), 0.4, solver)
    assert estimate.objective == pytest.approx(minimum, abs=1e-5)


@pytest.mark.parametrize("solver", pg.solvers_for(pg.Glasso()))
def test_covariance_selection_matches_s_on_allowed_pairs(solver):
    data, zeros = random_data(P, 40, seed=5), random_zeros(P, 5, share=0.5)
    X = pg.fit(data, pg.Glasso(zeros=zeros), 0.0, solver, tol=1e-5).precision.toarray()
    assert (X[zeros] == 0).all()
    np.testing.assert_allclose(np.linalg.inv(X)[~zeros], data.covariance()[~zeros], atol=1e-5)


@pytest.mark.parametrize(("kind", "solver"), CASES)
def test_known_zeros_hold_along_a_path(kind, solver):
    data, zeros = random_data(12, 40, seed=2), random_zeros(12, 2)
    path = pg.fit_path(data, kind(zeros=zeros), solver=solver, n_lambdas=6, min_ratio=0.1)
    assert path[-1].n_edges > 10
    assert all((estimate.precision.toarray()[zeros] == 0).all() for estimate in path)


@pytest.mark.parametrize("solver", ["bcd", "quic"])
def test_published_optimum_of_estrogen(shared_data, solver):
    S = np.loadtxt(shared_data / "estrogen" / "covariance.csv.gz", delimiter=",", skiprows=1)
    estimate = pg.fit(pg.Dataset.from_covariance(S), pg.Glasso(penalize_diagonal=True), 0.5, solver)
    assert estimate.objective == pytest.approx(923.104246, abs=1e-4)
