import networkx as nx
import numpy as np
import pytest

from networks import estimate_of, noise, with_random_weights
from precigraph.graph.communities import communities, community_table


def cliques():
    graph = nx.disjoint_union_all([nx.complete_graph(k) for k in (4, 1, 6, 5)])
    graph.add_edges_from([(0, 5), (6, 11)])
    return graph


def test_linked_cliques_are_numbered_by_size_and_the_isolated_get_zero():
    assert communities(estimate_of(cliques())).tolist() == [3] * 4 + [0] + [1] * 6 + [2] * 5


def test_strong_edges_bind_whatever_their_sign():
    ring = nx.cycle_graph(4)
    nx.set_edge_attributes(ring, {(0, 1): 0.01, (1, 2): -0.4, (2, 3): 0.01, (3, 0): 0.4}, "weight")
    a, b, c, d = communities(estimate_of(ring))
    assert a == d != b == c


@pytest.mark.parametrize("seed", range(3))
def test_it_is_seeded_connected_and_as_modular_as_networkx(seed):
    estimate = estimate_of(with_random_weights(nx.powerlaw_cluster_graph(300, 3, 0.6, seed), seed))
    graph = nx.convert_node_labels_to_integers(estimate.to_networkx())
    numbers = communities(estimate, seed)
    parts = [set(np.flatnonzero(numbers == k).tolist()) for k in np.unique(numbers)]
    theirs = nx.community.modularity(graph, nx.community.louvain_communities(graph, seed=seed))
    assert nx.community.modularity(graph, parts) > theirs - 0.01
    assert all(nx.is_connected(graph.subgraph(part)) for part in parts)
    assert (communities(estimate, seed) == numbers).all()


def test_the_table_describes_each_community():
    data = noise(16, labels=list("aaaazbbbbbacccdd"))
    table = community_table(estimate_of(cliques(), data))
    assert table[["community", "size", "edges", "main_label"]].to_numpy().tolist() == [
        [1, 6, 15, "b"],
        [2, 5, 10, "c"],
        [3, 4, 6, "a"],
    ]
    assert table["label_share"].tolist() == pytest.approx([5 / 6, 3 / 5, 1])
    assert table["members"][2].split(", ") == list(data.names[:4])


def test_an_empty_graph_has_none():
    estimate = estimate_of(nx.empty_graph(3), noise(3, labels=list("abc")))
    assert not communities(estimate).any()
    assert community_table(estimate).empty
