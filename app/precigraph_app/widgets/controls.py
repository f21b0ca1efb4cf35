"""Widgets whose value lives in the visitor's `State`, not in the widget.

Each shows the `value` it is given and hands a new one to `on_change`. So a link, a lesson or a
refused change can set what the sidebar shows, with no second copy to fall out of step.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")


def pick(
    label: str,
    options: Mapping[T, str],
    value: T,
    on_change: Callable[[T], object],
    *,
    key: str,
    **extra: Any,
) -> None:
    """Draw a drop-down list of `options`, which maps values to their titles."""
    # Streamlit reads None as "nothing chosen", so the widget holds titles and never values.
    values = {title: option for option, title in options.items()}
    bound = _bind(key, options.get(value), lambda title: on_change(values[title]))
    st.selectbox(label, list(values), **bound, **extra)


def pick_several(
    label: str,
    options: Sequence[str],
    value: Sequence[str],
    on_change: Callable[[tuple[str, ...]], object],
    *,
    key: str,
    **extra: Any,
) -> None:
    """Draw a list from which any number of `options` can be chosen."""
    bound = _bind(key, list(value), lambda chosen: on_change(tuple(chosen)))
    st.multiselect(label, options, **bound, **extra)


def number(
    label: str, value: float | None, on_change: Callable[[Any], object], *, key: str, **extra: Any
) -> None:
    """Draw a number field. Give a `placeholder` to let it be empty, which means None."""
    bound = _bind(key, value, on_change)
    if "placeholder" in extra:
        extra["value"] = None
    st.number_input(label, **bound, **extra)


def switch(
    label: str, value: bool, on_change: Callable[[bool], object], *, key: str, **extra: Any
) -> None:
    """Draw a tick box."""
    st.checkbox(label, **_bind(key, value, on_change), **extra)


def text(
    label: str, value: str, on_change: Callable[[str], object], *, key: str, **extra: Any
) -> None:
    """Draw a one-line text field."""
    st.text_input(label, **_bind(key, value, on_change), **extra)


def file_picker(
    label: str, on_file: Callable[[str, bytes], object], *, key: str, **extra: Any
) -> None:
    """Draw an upload box that hands over each file's name and content, and is then empty again."""
    uses = st.session_state.setdefault(f"{key}-uses", 0)

    def receive() -> None:
        if file := st.session_state[f"{key}-{uses}"]:
            st.session_state[f"{key}-uses"] = uses + 1
            on_file(file.name, file.getvalue())

    st.file_uploader(label, key=f"{key}-{uses}", on_change=receive, **extra)


def _bind(key: str, value: object, on_change: Callable[[Any], object]) -> dict[str, Any]:
    # Writing an unchanged value would wipe what the visitor is typing at that moment.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
