"""Compare: solvers, starts, networks and single edges, all at the λ of one slider."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from precigraph.estimate import Estimate
from precigraph.path import SolutionPath
from precigraph_app.panels import coefficients, heading, race, side_by_side, starts
from precigraph_app.state import State
from precigraph_app.text import counted, markdown_text
from precigraph_app.widgets.boundary import boundary
from precigraph_app.widgets.slider import slide

# Title: what draws the tab, and the slots of its jobs.
_TABS: dict[str, tuple[Callable[[State, SolutionPath, Estimate], None], tuple[str, ...]]] = {
    "Solver race": (race.render, (race.SLOT,)),
    "Warm against cold": (starts.render, (starts.SLOT,)),
    "Side by side": (side_by_side.render, side_by_side.SLOTS),
    "Coefficient paths": (coefficients.render, ()),
}
_TABS_KEY = "compare-panel"


@dataclass
class _Open:
    """The open tab, which Streamlit forgets while the visitor is on another page."""

    tab: str = next(iter(_TABS))


def render(state: State) -> None:
    """Draw the page, once the path is solved, and with it any λ that a link asked for."""
    heading.render(state)
    solving = state.solve().running
    path, estimate, exact = state.path, state.estimate, state.jobs.get("exact")
    if solving or path is None or estimate is None:
        heading.nothing_yet(state)
        return
    slide(
        "Penalty λ",
        [f"{point.lam:.4g} · {counted(point.n_edges, 'edge')}" for point in path],
        path.estimates.index(estimate),
        lambda index: state.go_to(path[index].lam),
        key="compare-lambda",
    )
    with st.container(key="room-for-remarks"):
        if path.stop_reason is not None:
            st.caption(markdown_text(f"The path ends early. {path.stop_reason}"))
    if exact is None:
        _tabs(state, path, estimate)


def _tabs(state: State, path: SolutionPath, estimate: Estimate) -> None:
    last = state.memo(_Open, keep=True)
    last.tab = st.session_state.setdefault(_TABS_KEY, last.tab)
    tabs = dict(zip(_TABS, st.tabs(list(_TABS), key=_TABS_KEY, on_change="rerun"), strict=True))
    # Work left running behind a closed tab would slow the solves that are being timed.
    for title, (_, slots) in _TABS.items():
        for slot in () if tabs[title].open else slots:
            if (job := state.jobs.get(slot)) is not None and job.running:
                state.jobs.drop(slot)
    for title, (panel, _) in _TABS.items():
        if tabs[title].open:
            with tabs[title], boundary():
                panel(state, path, estimate)
