import numpy as np

import precigraph as pg
from precigraph.graph.blocks import block_strengths
from precigraph.graph.tasks import compare_tasks
from precigraph_app.figures import groups as figures
from reference_groups import small_data

LABELS = ("<b>x</b>", "<b>x</b>", "b", "b", "b", "c")


def test_the_network_has_a_line_for_each_linked_pair_and_keeps_its_places():
    path = pg.fit_path(small_data(labels=LABELS), pg.GroupLasso(), [2.0, 0.01])
    empty, full = (figures.group_network(block_strengths(point), LABELS) for point in path)
    assert (len(empty.data), len(full.data)) == (1, 4)
    assert list(empty.data[-1].x) == list(full.data[-1].x)
    widths = [line.line.width for line in full.data[:-1]]
    assert widths == sorted(widths)
    assert full.data[-1].text[0] == "&lt;b&gt;x&lt;/b&gt;"


def test_the_matrix_shows_each_strength_on_both_sides():
    blocks = block_strengths(pg.fit(small_data(labels=LABELS), pg.GroupLasso(), 0.01))
    z = np.array(figures.block_matrix(blocks, LABELS).data[0].z)
    expected = blocks.set_index(["first", "second"])["strength"]["b", "c"]
    np.testing.assert_allclose([z[1, 2] ** 2, z[2, 1] ** 2], expected)
    assert np.isnan(z[2, 2])


def test_task_figures_plot_both_tasks_values():
    data = small_data(sample_labels=["a"] * 30 + ["b"] * 10)
    edges = compare_tasks(pg.fit(data, pg.MultiTask(norm=1), 0.15), "a", "b")
    _, first, second = figures.task_dumbbells(edges, "a", "b").data
    assert (list(first.x), list(second.x)) == (list(edges["first"]), list(edges["second"]))
    traces = figures.task_scatter(edges, "a", "b").data
    assert sum(len(trace.x) for trace in traces) == len(edges)
    assert not any(next(trace for trace in traces if trace.name == "Only a").y)
