"""Choose λ: each rule's verdict, and the evidence on the graph that comes with a λ."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from precigraph.estimate import Estimate
from precigraph.path import SolutionPath
from precigraph_app import navigation
from precigraph_app.panels import evidence, heading, rules, stability
from precigraph_app.state import State
from precigraph_app.text import counted
from precigraph_app.widgets.boundary import boundary
from precigraph_app.widgets.controls import pick
from precigraph_app.widgets.progress import finished_path

_ON_ONE_GRAPH: dict[str, Callable[[State, Estimate], None]] = {
    "Edge stability": stability.render,
    "Labels": evidence.labels,
    "Predictability": evidence.explained,
    "Refit": evidence.unpenalised,
}
_TABS_KEY = "choose-panel"


@dataclass
class _Open:
    """The open tab, which Streamlit forgets while the visitor is on another page."""

    tab: str = "Rules"


def render(state: State) -> None:
    """Draw the page, once the path is solved."""
    top = st.container(horizontal=True, vertical_alignment="center")
    top.markdown(heading.title(state), width="stretch")
    with st.container():
        solved = finished_path(state)
    if solved is None:
        return
    last = state.memo(_Open, keep=True)
    last.tab = st.session_state.setdefault(_TABS_KEY, last.tab)
    first, *others = st.tabs(["Rules", *_ON_ONE_GRAPH], key=_TABS_KEY, on_change="rerun")
    if first.open:
        with first, boundary():
            rules.render(state)
    path, estimate = state.path, state.estimate
    assert path is not None and estimate is not None
    with top:
        _lambda_in_use(state, path, estimate)
    for tab, panel in zip(others, _ON_ONE_GRAPH.values(), strict=True):
        if tab.open:
            with tab, boundary():
                if not estimate.converged:
                    st.warning("This point did not converge, so read its figures with care.")
                panel(state, estimate)


def _lambda_in_use(state: State, path: SolutionPath, estimate: Estimate) -> None:
    marks = heading.marks(state)

    def describe(point: Estimate) -> str:
        chosen_by = [title for title, lam in marks.items() if lam == point.lam]
        return " · ".join([f"λ = {point.lam:.4g}", counted(point.n_edges, "edge"), *chosen_by])

    pick(
        "λ in use",
        {point.lam: describe(point) for point in path},
        estimate.lam,
        state.go_to,
        key="choose-lambda",
        label_visibility="collapsed",
        width=320,
    )
    st.page_link(navigation.page("explore"), label="See the network", icon=":material/hub:")
