import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import precigraph as pg
from networks import estimate_of, noise
from precigraph.graph.layout import PREVIEW_UP_TO, graph_layout, path_layout


def layout_of(data, seed=0):
    return path_layout([estimate_of(nx.Graph(), data)], seed)


def closest(positions, count=1):
    distance, index = KDTree(positions).query(positions, count + 1)
    return distance[:, 1:], index[:, 1:]


def test_sectors_lie_apart_without_the_layout_knowing_them():
    data = pg.load_sample("stocks")
    positions, sectors = layout_of(data.with_labels(None)), np.array(data.labels)
    distance, index = closest(positions, 5)
    # By chance, 13% of a stock's neighbours would share its sector.
    assert (sectors[index] == sectors[:, None]).mean() > 0.75
    assert distance.min() > 0.5
    assert (layout_of(data) == positions).all()


def test_it_is_seeded_and_the_same_from_the_first_point_on_for_any_model():
    data = pg.simulate("chain", p=40, n=400)
    path = pg.fit_path(data, pg.Glasso(), n_lambdas=4)
    positions = path_layout(path)
    again = pg.fit_path(pg.simulate("chain", p=40, n=400), pg.MTP2(), n_lambdas=2)
    assert (path_layout(again[:1]) == positions).all()
    assert (path_layout(path, seed=1) != positions).any()
    links = np.hypot(*np.diff(positions, axis=0).T)
    assert np.median(links) < np.ptp(positions, axis=0).max() / 8


@pytest.mark.parametrize("size", [2, 3, 5, 6, 30])
def test_tiny_unrelated_and_identical_variables_get_distinct_places(size):
    for S in (np.eye(size), np.ones((size, size))):
        positions = layout_of(pg.Dataset.from_covariance(S, n_samples=50))
        assert closest(positions)[0].min() > 0.5


def test_components_are_packed_closely_without_touching():
    parts = [nx.barabasi_albert_graph(150, 2, seed=0), nx.cycle_graph(40), nx.complete_graph(9)]
    parts += [nx.path_graph(k) for k in (1, 2, 3, 4, 7) for _ in range(25)]
    graph = nx.disjoint_union_all(parts)
    positions = graph_layout(nx.to_scipy_sparse_array(graph, dtype=float))
    part = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
    i, j = KDTree(positions).query_pairs(1.5, output_type="ndarray").T
    assert (part[i] == part[j]).all()
    assert np.ptp(positions, axis=0).prod() < 16 * len(graph)


def test_among_thousands_only_linked_nodes_get_a_place():
    data = noise(PREVIEW_UP_TO + 1)
    graphs = [nx.Graph(), nx.Graph([(5, 9)]), nx.path_graph([100, 2000, 7, 8, 11, 12])]
    path = [estimate_of(graph, data) for graph in graphs]
    placed = np.flatnonzero(np.isfinite(path_layout(path)).all(axis=1))
    assert placed.tolist() == [5, 7, 8, 9, 11, 12, 100, 2000]
    assert np.isnan(path_layout(path[:1])).all()
