"""Everything that a visitor can take away. Each file is built when its button is pressed."""

import re
from collections.abc import Callable

import streamlit as st

from precigraph import export
from precigraph.estimate import Estimate
from precigraph.selection import Choice
from precigraph_app.explorer.standalone import standalone_html
from precigraph_app.panels.heading import marks
from precigraph_app.state import State
from precigraph_app.text import markdown_text

# Past this, a matrix with every zero written out is too large to be of use.
_MOST_DENSE_VARIABLES = 5_000


def render(state: State, estimate: Estimate, task: str | None) -> None:
    """Draw the download buttons and the methods paragraph, for the λ on show."""
    path, bootstrap = state.path, state.bootstrap
    assert path is not None
    network = estimate.tasks.get(task or "", estimate)
    resampled = bootstrap if bootstrap is not None and bootstrap.lam == estimate.lam else None
    own = resampled if network is estimate else None
    choice = _choice_of(state, estimate)
    stem = re.sub(r"\W+", "-", f"{state.data.table.source.rsplit('.', 1)[0]} {task or ''}")
    stem = stem.strip("-")[:60] or "network"
    html_options = {
        "marks": marks(state),
        "reference": state.reference,
        "frequency": None if bootstrap is None else bootstrap.frequency,
    }

    def offer(label: str, ending: str, tooltip: str, build: Callable[[], str | bytes]) -> None:
        st.download_button(
            label,
            build,
            stem + ending,
            help=tooltip,
            on_click="ignore",
            icon=":material/download:",
            key=f"download{ending}",
        )

    def csv(build: Callable[[], str]) -> Callable[[], bytes]:
        return lambda: export.csv_bytes(build())

    of_task = f" of {markdown_text(task)}" if task else ""
    st.markdown(f"**The network{of_task} at λ = {estimate.lam:.4g}**")
    with st.container(horizontal=True):
        edges, nodes = (
            csv(lambda: export.edges_csv(network, own)),
            csv(lambda: export.nodes_csv(network)),
        )
        offer("Edge list", "-edges.csv", "CSV, with signed partial correlations", edges)
        offer("Node table", "-nodes.csv", "CSV, with communities and centralities", nodes)
        offer(
            "GraphML", ".graphml", "For Cytoscape and Gephi", lambda: export.graphml(network, own)
        )
        if network.data.n_variables <= _MOST_DENSE_VARIABLES:
            dense = csv(lambda: export.precision_csv(network))
            offer("Precision matrix", "-precision.csv", "CSV, with names", dense)
        offer(
            "Sparse matrix",
            "-precision.mtx",
            "The precision matrix as Matrix Market",
            lambda: export.precision_mtx(network),
        )
    st.caption("For a figure, use the PNG and SVG buttons on the network and on the pattern.")

    st.markdown("**The whole analysis**")
    methods = export.methods_text(estimate, path, choice, resampled)
    with st.container(horizontal=True):
        offer(
            "Saved analysis",
            export.SUFFIX,
            "Data, settings and path. Open it in the sidebar to carry on without solving again.",
            lambda: export.analysis_bytes(path, estimate.lam),
        )
        offer(
            "Interactive page",
            ".html",
            "One offline HTML file with the working slider",
            lambda: standalone_html(path, estimate.lam, **html_options),
        )
        offer(
            "Python script",
            "-script.py",
            "Reproduces this result",
            lambda: export.script(estimate, path, choice, resampled),
        )
        offer("Methods paragraph", "-methods.txt", "The text below", lambda: methods)
    st.code(methods, language=None, wrap_lines=True)


def _choice_of(state: State, estimate: Estimate) -> Choice | None:
    """Return the verdict of a rule that the visitor ran, if it is the point on show."""
    return next((each for each in state.choices.values() if each.lam == estimate.lam), None)
