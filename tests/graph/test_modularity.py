import networkx as nx
import numpy as np
import pytest

import precigraph as pg
from networks import estimate_of, noise, with_random_weights


def test_two_triangles_and_a_bridge_by_hand():
    estimate = estimate_of(nx.barbell_graph(3, 0), noise(6, labels=list("aaabbb")))
    assert pg.modularity(estimate) == pytest.approx(6 / 7 - 2 * (7 / 14) ** 2)


def test_it_is_the_papers_sum_and_ignores_weights():
    graph = with_random_weights(nx.gnm_random_graph(40, 90, seed=1))
    labels = np.random.default_rng(2).choice(list("abcd"), 40)
    A = nx.to_numpy_array(graph, weight=None)
    degree, same = A.sum(axis=1), labels[:, None] == labels
    expected = ((A - np.outer(degree, degree) / A.sum()) * same).sum() / A.sum()
    assert pg.modularity(estimate_of(graph), labels) == pytest.approx(expected)


def test_labels_may_be_given_by_name():
    estimate = estimate_of(nx.barbell_graph(3, 0), noise(6, labels=list("ababab")))
    by_name = dict(reversed(list(zip(estimate.data.names, "aaabbb", strict=True))))
    assert pg.modularity(estimate, by_name) == pytest.approx(5 / 14)


def test_an_empty_graph_scores_zero():
    assert pg.modularity(estimate_of(nx.empty_graph(4)), list("aabb")) == 0


@pytest.mark.parametrize(("labels", "cause"), [(None, "label file"), (["a", "b"], "2")])
def test_missing_or_too_few_labels_are_refused(labels, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.modularity(estimate_of(nx.path_graph(4)), labels)
