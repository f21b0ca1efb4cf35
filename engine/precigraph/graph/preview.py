"""A quick sketch of the network that any model will find, for placing nodes before it is solved."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from precigraph.data.dataset import Dataset
from precigraph.graph.adjacency import symmetric
from precigraph.linalg import Array

_CANDIDATES = 12
_RIDGE = 0.15
# A correlation counts in so far as it is more than this many standard errors from zero.
_NOISE = 2.0
_WEAKEST = 0.12
_TIE = 0.15


def preview_graph(data: Dataset) -> sparse.csr_array:
    """Weights from each variable's partial correlations with its closest few. Labels are unused."""
    size, scale = data.n_variables, np.sqrt(data.variances())
    R = data.covariance()
    R /= scale
    R /= scale[:, None]
    count = min(_CANDIDATES, size - 1)
    closeness = np.abs(R, dtype=np.float32)
    np.fill_diagonal(closeness, 0.0)
    # Without this discount, whatever follows a common factor most is everybody's neighbour.
    closeness -= closeness.mean(axis=0)
    np.fill_diagonal(closeness, -np.inf)
    nodes, near = np.arange(size), np.argpartition(closeness, -count, axis=1)[:, -count:]

    local = np.column_stack([nodes, near])
    X = np.linalg.inv(R[local[:, :, None], local[:, None, :]] + _RIDGE * np.eye(count + 1))
    diagonal = np.abs(np.einsum("nkk->nk", X))
    partial = np.abs(X[:, 0, 1:]) / np.sqrt(diagonal[:, :1] * diagonal[:, 1:])

    noise = _NOISE / np.sqrt(data.n_samples or 1000)
    marginal = np.abs(R[nodes[:, None], near])
    weights = partial * np.maximum(marginal - noise, 0.0)
    # Links far weaker than a variable's best are mostly chance, and would fold chains and grids.
    weights[weights < _WEAKEST * weights.max(axis=1, keepdims=True)] = 0.0
    # The best spanning tree holds together what the steps above cut apart.
    i, j = _spanning_tree(R)
    ties = _TIE * R[i, j] ** 2 + 1e-9
    sketch = symmetric(np.repeat(nodes, count), near.ravel(), weights.ravel(), size)
    return sketch + symmetric(i, j, ties, size)


def _spanning_tree(R: Array) -> tuple[Array, Array]:
    """The tree of the largest absolute correlations, by Prim's method."""
    size = len(R)
    parent, best = np.zeros(size, dtype=np.int64), np.full(size, -1.0)
    outside, node = np.ones(size, dtype=bool), 0
    for _ in range(size - 1):
        outside[node], best[node] = False, -2.0
        row = np.abs(R[node])
        closer = outside & (row > best)
        parent[closer], best[closer] = node, row[closer]
        node = int(best.argmax())
    return np.arange(1, size), parent[1:]
