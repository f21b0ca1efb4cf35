import numpy as np
import pytest

import precigraph as pg
from precigraph.graph.blocks import block_strengths
from reference_groups import LABELS, small_data


def test_strengths_match_the_dense_partial_correlations():
    estimate = pg.fit(small_data(), pg.Glasso(), 0.1)
    X, labels = estimate.precision.toarray(), np.array(LABELS)
    partial = -X / np.sqrt(np.outer(X.diagonal(), X.diagonal()))
    table = block_strengths(estimate)
    assert table["edges"].sum() == estimate.n_edges and table["strength"].is_monotonic_decreasing
    for row in table.itertuples():
        values = partial[np.triu(np.outer(labels == row.first, labels == row.second), 1)]
        expected = np.sqrt(np.mean(values**2)), values.mean(), np.mean(values != 0)
        assert (row.strength, row.mean, row.density) == pytest.approx(expected)


def test_an_empty_graph_has_no_blocks_and_labels_are_needed():
    estimate = pg.fit(small_data(), pg.Glasso(), 1.0)
    assert block_strengths(estimate).empty
    with pytest.raises(pg.InputError, match="label for each variable"):
        block_strengths(estimate, ["a"])
