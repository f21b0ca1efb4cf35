import numpy as np
import pytest

import precigraph as pg

AWKWARD = ("=1+1", "<b>x</b>", "[a](b)", "NA", "007", 'é,"名"\n"""; import os', "-x\x07", "@a\rb")


@pytest.fixture(scope="session")
def awkward():
    """Data whose names and labels would be formulas, markup or code if they were not escaped."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(90, 8)) + rng.normal(size=(90, 1)) * [1, 1, -1, 1, 1, -1, 1, 1]
    labels = ["+one"] * 4 + ["<two>"] * 4
    return pg.Dataset.from_samples(X, labels, names=AWKWARD, sample_labels=["=a", "b"] * 45)


@pytest.fixture(scope="session")
def estimate(awkward):
    return pg.fit(awkward, pg.Glasso(), 0.2)
