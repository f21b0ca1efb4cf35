"""Independent answers for Glasso and MTP2: cvxpy's, and the optimality conditions in NumPy."""

import numpy as np

import precigraph as pg


def random_data(p=8, n=30, seed=0, labels=None, standardize=True):
    """Correlated samples with links of both signs."""
    rng = np.random.default_rng(seed)
    mixing = np.eye(p) + rng.normal(size=(p, p)) * (rng.random((p, p)) < 2.5 / p)
    samples = rng.normal(size=(n, p)) @ mixing + 0.5 * rng.normal(size=(n, 1))
    return pg.Dataset.from_samples(samples, labels=labels, standardize=standardize)


def random_weights(p, seed=0):
    weights = np.random.default_rng(seed).uniform(0.25, 1.0, size=(p, p))
    return weights + weights.T


def random_zeros(p, seed=0, share=0.25):
    upper = np.triu(np.random.default_rng(seed).random((p, p)) < share, 1)
    return upper | upper.T


def _penalty(p, lam, weights, penalize_diagonal):
    penalty = lam * (np.ones((p, p)) if weights is None else np.array(weights, dtype=float))
    if not penalize_diagonal:
        np.fill_diagonal(penalty, 0.0)
    return penalty


def solve_box(
    S, lam, weights=None, zeros=None, penalize_diagonal=False, nonpositive=False, bounds=None
):
    """The minimiser and the minimum, by cvxpy."""
    import cvxpy as cp

    p = len(S)
    X = cp.Variable((p, p), symmetric=True)
    penalty = cp.sum(cp.multiply(_penalty(p, lam, weights, penalize_diagonal), cp.abs(X)))
    constraints = []
    if zeros is not None and zeros.any():
        constraints.append(X[np.nonzero(np.triu(zeros))] == 0)
    if nonpositive:
        constraints.append(X[np.triu_indices(p, 1)] <= 0)
    if bounds is not None:
        constraints.append(X >> bounds[0] * np.eye(p))
        if np.isfinite(bounds[1]):
            constraints.append(X << bounds[1] * np.eye(p))
    problem = cp.Problem(cp.Minimize(-cp.log_det(X) + cp.trace(S @ X) + penalty), constraints)
    problem.solve(solver="SCS", eps=1e-9, max_iters=200_000)
    return X.value, problem.value


def box_residual(S, X, lam, weights=None, zeros=None, penalize_diagonal=False, nonpositive=False):
    """The largest entry of the minimum-norm subgradient, on the unit-diagonal scale."""
    penalty = _penalty(len(S), lam, weights, penalize_diagonal)
    gradient = S - np.linalg.inv(X)
    pull = gradient if nonpositive else np.abs(gradient)
    residual = np.where(
        X != 0, np.abs(gradient + penalty * np.sign(X)), np.maximum(pull - penalty, 0)
    )
    if zeros is not None:
        residual[zeros] = 0.0
    scale = np.sqrt(S.diagonal())
    return (residual / np.outer(scale, scale)).max()
