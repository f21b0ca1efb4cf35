"""Show a Plotly figure with the toolbar that every page shares."""

import plotly.graph_objects as go
import streamlit as st


def chart(figure: go.Figure, *, key: str, alt: str) -> None:
    """Draw `figure`. `alt` describes it to a screen reader, and `key` names its saved image."""
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": [
            "select",
            "lasso",
            "autoScale",
            "zoom",
            "pan",
            "zoomIn",
            "zoomOut",
        ],
        "toImageButtonOptions": {"format": "svg", "filename": key},
    }
    st.plotly_chart(figure, key=key, alt=alt, config=config)
