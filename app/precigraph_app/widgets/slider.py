"""A slider over a list of stops, whose value lives in the visitor's `State`."""

from collections.abc import Callable, Sequence

import streamlit as st

from precigraph_app.widgets.controls import bind


def slide(
    label: str, stops: Sequence[str], index: int, on_change: Callable[[int], object], *, key: str
) -> None:
    """Draw a slider at `stops[index]`. `on_change` gets the index of the new stop."""
    if len(stops) < 2:
        st.caption(f"{label}: {stops[0]}")
        return
    # The widget tells stops apart by their text alone.
    titles = [stop + "\u2060" * list(stops[:k]).count(stop) for k, stop in enumerate(stops)]
    bound = bind(key, titles[index], lambda title: on_change(titles.index(title)))
    st.select_slider(label, titles, titles[index], **bound)
