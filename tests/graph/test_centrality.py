import networkx as nx
import numpy as np
import pytest

from networks import estimate_of, with_random_weights
from precigraph.graph.centrality import centralities

GRAPHS = {
    "weighted, in pieces": with_random_weights(nx.gnm_random_graph(60, 70, seed=3)),
    "full of ties": nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 6)),
    "one edge": nx.path_graph(2),
    "empty": nx.empty_graph(4),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_it_agrees_with_networkx(name):
    estimate = estimate_of(GRAPHS[name])
    graph, table = estimate.to_networkx(), centralities(estimate).set_index("name")
    between = nx.betweenness_centrality(graph, weight=lambda a, b, edge: 1 / edge["weight"])
    assert table["degree"].to_dict() == dict(graph.degree)
    assert table["strength"].to_dict() == pytest.approx(dict(graph.degree(weight="weight")))
    assert table["betweenness"].to_dict() == pytest.approx(between)
    assert table.attrs["notes"] == ()


def test_sampled_betweenness_is_close_and_says_so():
    estimate = estimate_of(with_random_weights(nx.barabasi_albert_graph(400, 2, seed=0)))
    exact, sampled = centralities(estimate), centralities(estimate, sources=150)
    assert np.corrcoef(exact["betweenness"], sampled["betweenness"])[0, 1] > 0.99
    assert sampled["betweenness"].sum() == pytest.approx(exact["betweenness"].sum(), rel=0.05)
    assert "150 of the 400" in sampled.attrs["notes"][0]


def test_a_very_faint_bridge_does_not_make_the_paths_beyond_it_tie():
    # A tree has one path between two nodes, whatever the weights.
    tree = nx.path_graph(8)
    tree.edges[2, 3]["weight"] = 1e-12
    expected = list(nx.betweenness_centrality(tree).values())
    assert list(centralities(estimate_of(tree))["betweenness"]) == pytest.approx(expected)
