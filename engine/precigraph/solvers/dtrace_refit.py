"""The relaxed D-trace estimate: the loss without its penalty, minimised on a chosen graph.

Remark 8 of Li, Jiang and Sun, "MARS: a second-order reduction algorithm for high-dimensional
sparse precision matrices estimation".
"""

import warnings
from dataclasses import replace

import numpy as np
from scipy import sparse

from precigraph.errors import ConvergenceWarning
from precigraph.estimate import Estimate
from precigraph.models.dtrace import DTrace, DTraceProblem
from precigraph.models.dtrace_pairs import upper_entries
from precigraph.progress import check_cancelled
from precigraph.solvers.dtrace_alm import AugmentedLagrangian, first_sigma
from precigraph.solvers.dtrace_operator import PairOperator

_TOL, _MAX_ITER = 1e-6, 15
_FAILED = (
    "The refit without the penalty did not converge: on a graph this dense, these samples may "
    "leave it with no minimum. "
)


def relax(problem: DTraceProblem, X: sparse.csr_array) -> tuple[sparse.csr_array, str]:
    """The refit of X, or X itself if there is none, and a sentence that says which."""
    method, residual = _minimise_on_support(problem, X, _TOL)
    if residual > _TOL:
        return X, _FAILED + "The penalised estimate is shown."
    return method.Q.matrix(method.x), (
        f"The edges were refitted without the penalty, to a gradient of {residual:.1e} on the "
        "graph. The objective and residual are those of the penalised solution that chose them."
    )


def refit(estimate: Estimate) -> Estimate:
    """The refit of an estimate, whose objective and residual are those of the refit itself."""
    assert isinstance(estimate.model, DTrace)
    problem = replace(estimate.model, relaxed=False).bind(estimate.data)
    method, residual = _minimise_on_support(problem, estimate.precision, min(_TOL, estimate.tol))
    if residual > estimate.tol:
        warnings.warn(_FAILED + "Choose a larger λ.", ConvergenceWarning, stacklevel=3)
    shown = problem.publish(method.Q.matrix(method.x), estimate.lam)
    note = f"Refitted without the penalty on the graph chosen at λ = {estimate.lam:.4g}."
    return replace(
        estimate,
        precision=shown.precision,
        objective=method.Q.objective(method.x, method.Qx),
        residual=residual,
        positive_definite=bool(shown.positive_definite),
        notes=(note, *shown.notes),
        _steps=np.empty((0, estimate._steps.shape[1])),
    )


def _minimise_on_support(
    problem: DTraceProblem, X: sparse.csr_array, tol: float
) -> tuple[AugmentedLagrangian, float]:
    keys, entries = upper_entries(X)
    Q = PairOperator(problem.gradient, keys, 0.0)
    method = AugmentedLagrangian(Q, entries, first_sigma(None), _never)
    residual = Q.residual(method.x, method.Qx)
    for _ in range(_MAX_ITER):
        if residual <= tol:
            break
        residual = method.iterate(tol)
    return method, residual


def _never() -> bool:
    """A refit has no limit on time, but it can be cancelled."""
    check_cancelled()
    return False
