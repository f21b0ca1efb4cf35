import pytest

import precigraph as pg
from precigraph.graph.tasks import compare_tasks, strongest_shared
from reference_groups import small_data


def test_the_comparison_holds_each_tasks_edges():
    data = small_data(sample_labels=["a"] * 30 + ["b"] * 10)
    estimate = pg.fit(data, pg.MultiTask(norm=1), 0.15)
    table = compare_tasks(estimate, "a", "b")
    for column, task in (("first", "a"), ("second", "b")):
        own = estimate.tasks[task].edges().set_index(["source", "target"])["partial_correlation"]
        listed = table.set_index(["source", "target"])[column]
        assert listed[listed != 0].to_dict() == own.to_dict()
    assert table["difference"].abs().is_monotonic_decreasing
    assert (table["status"] == "first only").sum() == (table["second"] == 0).sum() > 0
    shared = strongest_shared(table)[["first", "second"]]
    assert len(shared) == (table["first"] * table["second"] > 0).sum() > 1
    assert shared.abs().min(axis=1).is_monotonic_decreasing
    with pytest.raises(pg.InputError, match="tasks are: a, b"):
        compare_tasks(estimate, "a", "c")
