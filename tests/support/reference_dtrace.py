"""The D-trace problem written out densely, with nothing from the engine, to check it against."""

import numpy as np


def dense(X):
    return X.toarray() if hasattr(X, "toarray") else X


def gradient(S, X):
    return 0.5 * (S @ dense(X) + dense(X) @ S) - np.eye(len(S))


def objective(S, X, lam):
    X = dense(X)
    penalty = np.abs(X).sum() - np.abs(X.diagonal()).sum()
    return 0.5 * np.trace(X @ S @ X) - X.trace() + lam * penalty


def residual(S, X, lam):
    X, h, bound = dense(X), gradient(S, X), lam * (1 - np.eye(len(S)))
    return np.where(X == 0, np.abs(h) - bound, np.abs(h + bound * np.sign(X))).clip(0).max()


def solve(S, lam):
    """The minimiser and the minimum, by cvxpy."""
    import cvxpy as cp

    values, vectors = np.linalg.eigh(S)
    A = (vectors * np.sqrt(values.clip(0)))[:, values > 1e-12 * values.max()]
    X = cp.Variable(S.shape, symmetric=True)
    penalty = 2 * cp.norm1(cp.upper_tri(X))
    problem = cp.Problem(cp.Minimize(0.5 * cp.sum_squares(X @ A) - cp.trace(X) + lam * penalty))
    problem.solve(solver="CLARABEL")
    return X.value, problem.value


def threshold(S):
    """The λ below which there is no minimum: the best ratio of any ray, by linear programming."""
    import cvxpy as cp

    values, vectors = np.linalg.eigh(S)
    null = vectors[:, values < 1e-10 * values.max()]
    M = cp.Variable((null.shape[1],) * 2, symmetric=True)
    D = null @ M @ null.T
    problem = cp.Problem(cp.Minimize(2 * cp.norm1(cp.upper_tri(D))), [cp.trace(D) == 1])
    problem.solve(solver="CLARABEL")
    return 1 / problem.value


def samples(n, p, seed=0, spread=0.0):
    """Correlated samples, with standard deviations that range over e^±spread."""
    rng = np.random.default_rng(seed)
    Z = rng.standard_normal((n, p))
    Z[:, 1:] += 0.6 * Z[:, :-1]
    return Z * np.exp(rng.uniform(-spread, spread, p))
