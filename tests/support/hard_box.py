"""Small correlation matrices that are hard for the solvers of Glasso and MTP2."""

import numpy as np

import precigraph as pg


def one_factor(p=40, n=200, seed=0):
    """One strong common factor, like the market in stock returns."""
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(n, 1)) * rng.uniform(0.7, 1.5, p)
    return pg.Dataset.from_samples(factor + rng.normal(size=(n, p)))


def five_samples(p=40, seed=0):
    return pg.Dataset.from_samples(np.random.default_rng(seed).normal(size=(5, p)))


def duplicated(p=24, seed=0):
    rng = np.random.default_rng(seed)
    return pg.Dataset.from_samples(rng.normal(size=(16, p // 2))[:, rng.integers(p // 2, size=p)])


def iterations(estimate):
    return int(estimate.history["iteration"].iloc[-1])
