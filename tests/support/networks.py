"""Estimates with a chosen graph, for testing what is done with a solution once there is one."""

import networkx as nx
import numpy as np
from scipy import sparse

import precigraph as pg


def noise(size, labels=None, names=None):
    samples = np.random.default_rng(0).standard_normal((12, size))
    return pg.Dataset.from_samples(samples, labels=labels, names=names)


def estimate_of(graph, data=None, lam=0.1, model=None, **fields):
    """Nodes count from 0, and an edge's `weight` (0.1 if none) is its partial correlation."""
    data = data or noise(len(graph))
    size = data.n_variables
    edges = [(i, j, -weight) for i, j, weight in graph.edges(data="weight", default=0.1)]
    i, j, values = np.array(edges).reshape(-1, 3).T
    half = sparse.csr_array((values, (i.astype(int), j.astype(int))), shape=(size, size))
    certificate = {"solver": "bcd", "tol": 1e-4, "objective": 0.0, "residual": 0.0} | fields
    precision = half + half.T + sparse.eye_array(size)
    return pg.Estimate(
        data=data, model=model or pg.Glasso(), lam=lam, precision=precision, **certificate
    )


def with_random_weights(graph, seed=0):
    random = np.random.default_rng(seed)
    weights = {edge: random.uniform(0.02, 0.2) * random.choice([-1, 1]) for edge in graph.edges}
    nx.set_edge_attributes(graph, weights, "weight")
    return graph
