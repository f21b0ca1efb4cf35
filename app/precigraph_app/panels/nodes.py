"""The tables of communities and of centralities."""

from typing import Any

import pandas as pd
import streamlit as st

from precigraph.estimate import Estimate
from precigraph.graph.communities import community_table
from precigraph.graph.nodes import node_table
from precigraph_app.state import State
from precigraph_app.text import markdown_text
from precigraph_app.widgets.progress import computed

_FORMATS = {"label_share": "percent", "strength": "%.3f", "betweenness": "%.4g"}


def communities(state: State, estimate: Estimate) -> None:
    """List the communities that the Louvain method finds at this λ."""
    if estimate.n_edges == 0:
        st.caption("With no edges there are no communities. Move the slider to a smaller λ.")
        return
    doing = "Finding communities"
    table = computed(state, "communities", estimate, doing, lambda: community_table(estimate))
    if table is not None:
        st.caption(
            f"Found by the Louvain method at λ = {estimate.lam:.4g}, and numbered by size. "
            "Isolated nodes belong to none."
        )
        _show(table, "communities")


def centralities(state: State, estimate: Estimate) -> None:
    """List every node with its community, degree, strength and betweenness."""
    doing = "Measuring centralities"
    table = computed(state, "nodes", estimate, doing, lambda: node_table(estimate))
    if table is not None:
        meaning = "Degree counts a node's edges, and strength sums their absolute partial "
        meaning += "correlations. Betweenness is the share of shortest paths through it."
        st.caption(markdown_text(" ".join([meaning, *table.attrs.get("notes", ())])))
        _show(table.sort_values("strength", ascending=False, kind="stable"), "nodes")


def _show(table: pd.DataFrame, key: str) -> None:
    columns: dict[str, Any] = {name: name.replace("_", " ").capitalize() for name in table}
    for name in _FORMATS.keys() & columns.keys():
        columns[name] = st.column_config.NumberColumn(columns[name], format=_FORMATS[name])
    st.dataframe(table, hide_index=True, column_config=columns, key=key, alt=f"Table of {key}")
