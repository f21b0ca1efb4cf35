import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmread

import precigraph as pg
from precigraph import export


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def frame_of(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False, float_precision="round_trip")


def test_the_edge_list_is_sorted_signed_and_exact(estimate):
    header, *rows = rows_of(export.edges_csv(estimate))
    assert header == ["source", "target", "partial_correlation", "precision"]
    read = [(a.removeprefix("'"), b.removeprefix("'"), float(r), float(x)) for a, b, r, x in rows]
    assert read == sorted(estimate.edges().itertuples(index=False, name=None))
    assert min(row[2] for row in read) < 0 < max(row[2] for row in read)


@pytest.mark.parametrize("write", [export.edges_csv, export.nodes_csv, export.precision_csv])
def test_no_cell_is_a_formula(estimate, write):
    cells = [cell for row in rows_of(write(estimate)) for cell in row]
    assert {"'=1+1", "<b>x</b>", "007", "'@a\rb"} <= set(cells)
    signed = [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert pd.to_numeric(pd.Series(signed, dtype=object), errors="coerce").notna().all()


def test_only_text_beyond_ascii_is_marked_for_excel():
    assert export.csv_bytes("a,b\n") == b"a,b\n"
    assert export.csv_bytes("é") == "\ufeffé".encode()


def test_the_node_table_has_every_variable(estimate):
    nodes = frame_of(export.nodes_csv(estimate))
    assert len(nodes) == 8 and nodes["degree"].sum() == 2 * estimate.n_edges
    assert {"label", "community", "strength", "betweenness", "predictability"} <= set(nodes)


def test_the_precision_matrix_is_exact_in_both_forms(estimate):
    X = estimate.precision.toarray()
    assert np.array_equal(mmread(io.StringIO(export.precision_mtx(estimate))).toarray(), X)
    assert np.array_equal(frame_of(export.precision_csv(estimate)).iloc[:, 1:], X)


def test_graphml_reads_back_with_names_as_text(estimate):
    text = export.graphml(estimate)
    graph = nx.parse_graphml(text)
    assert "<b>" not in text and not graph.is_directed()
    assert (len(graph), graph.number_of_edges()) == (8, estimate.n_edges)
    node = graph.nodes["<b>x</b>"]
    assert (node["name"], node["label"], node["group"]) == ("<b>x</b>", "<b>x</b>", "+one")
    edge = graph.edges["=1+1", "[a](b)"]
    assert edge["weight"] == -edge["partial_correlation"] > 0 and edge["sign"] == "negative"


def test_an_empty_graph_exports(awkward):
    empty = pg.fit(awkward, pg.Glasso(), 2.0)
    bootstrap = pg.bootstrap(empty, 2, n_jobs=1)
    assert len(rows_of(export.edges_csv(empty, bootstrap, pg.refit(empty)))) == 1
    assert len(nx.parse_graphml(export.graphml(empty, bootstrap))) == 8


def test_bootstrap_columns(estimate, awkward):
    bootstrap = pg.bootstrap(estimate, 8, n_jobs=1)
    columns = ["partial_correlation", "frequency", "lower", "upper"]
    expected = bootstrap.edges().sort_values(["source", "target"])[columns]
    assert np.array_equal(frame_of(export.edges_csv(estimate, bootstrap))[columns], expected)
    assert "strength_upper" in frame_of(export.nodes_csv(estimate, bootstrap))
    assert 'attr.name="frequency"' in export.graphml(estimate, bootstrap)
    elsewhere = frame_of(export.edges_csv(pg.fit(awkward, pg.Glasso(), 0.4), bootstrap))
    assert "frequency" in elsewhere and "lower" not in elsewhere


def test_each_task_has_a_column(awkward):
    estimate = pg.fit(awkward, pg.MultiTask(), 0.6)
    edges = frame_of(export.edges_csv(estimate))
    own = estimate.tasks["b"].edges()["partial_correlation"]
    assert len(own) and sorted(own) == sorted(filter(None, edges["partial_correlation_b"]))
