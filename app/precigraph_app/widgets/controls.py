"""Widgets whose value lives in the visitor's `State`, not in the widget.

Each shows the `value` it is given and hands a new one to `on_change`. So a link, a lesson or a
refused change can set what the sidebar shows, with no second copy to fall out of step.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile

T = TypeVar("T")

_TURNS, _DRAWN, _UNTOUCHED = "control-turns", "control-values", "untouched-controls"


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
    values, titles = list(options), _distinct(options.values())
    index = values.index(value) if value in options else None
    shown = None if index is None else titles[index]
    bound = bind(key, shown, lambda title: on_change(values[titles.index(title)]))
    st.selectbox(label, titles, index, **bound, **extra)


def slide(
    label: str, stops: Sequence[str], index: int, on_change: Callable[[int], object], *, key: str
) -> None:
    """Draw a slider at `stops[index]`. `on_change` gets the index of the new stop."""
    if len(stops) < 2:
        st.caption(f"{label}: {stops[0]}")
        return
    titles = _distinct(stops)
    bound = bind(key, titles[index], lambda title: on_change(titles.index(title)))
    st.select_slider(label, titles, titles[index], **bound)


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
    bound = bind(key, list(value), lambda chosen: on_change(tuple(chosen)))
    st.multiselect(label, options, value, **bound, **extra)


def number(
    label: str, value: float | None, on_change: Callable[[Any], object], *, key: str, **extra: Any
) -> None:
    """Draw a number field. Give a `placeholder` to let it be empty, which means None."""
    if "placeholder" not in extra:
        st.number_input(label, value=value, **bind(key, value, on_change), **extra)
        return
    # Only a field with no default can be emptied, so this one is told its value instead. That is
    # repeated until the visitor takes over, since a rerun may overtake any one message.
    untouched = st.session_state.setdefault(_UNTOUCHED, set())

    def changed(new: float | None) -> None:
        untouched.discard(key)
        on_change(new)

    bound = bind(key, value, changed)
    if bound["key"] not in st.session_state:
        untouched.add(key)
    if key in untouched and value is not None:
        st.session_state[bound["key"]] = value
    st.number_input(label, value=None, **bound, **extra)


def switch(
    label: str, value: bool, on_change: Callable[[bool], object], *, key: str, **extra: Any
) -> None:
    """Draw a tick box."""
    st.checkbox(label, value, **bind(key, value, on_change), **extra)


def text(
    label: str, value: str, on_change: Callable[[str], object], *, key: str, **extra: Any
) -> None:
    """Draw a one-line text field."""
    st.text_input(label, value, **bind(key, value, on_change), **extra)


def file_picker(
    label: str, on_file: Callable[[str, bytes], object], *, key: str, **extra: Any
) -> None:
    """Draw an upload box that hands over each file's name and content, and is then empty again."""
    uses = st.session_state.setdefault(f"{key}-uses", 0)

    def receive() -> None:
        # A rerun that was on its way can name a file that has been taken and removed already.
        if isinstance(file := st.session_state[f"{key}-{uses}"], UploadedFile):
            st.session_state[f"{key}-uses"] = uses + 1
            on_file(file.name, file.getvalue())
            # Streamlit would keep its copy of every upload until the visitor leaves.
            if context := get_script_run_ctx():
                manager: Any = context.uploaded_file_mgr
                manager.remove_file(context.session_id, file.file_id)

    st.file_uploader(label, key=f"{key}-{uses}", on_change=receive, **extra)


def current_key(key: str, session: Any = st.session_state) -> str:
    """Return the key of the widget that now stands for the control `key`."""
    turns = session[_TURNS] if _TURNS in session else {}  # noqa: SIM401
    return f"{key}-{turns[key]}" if key in turns else key


def bind(key: str, value: object, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """Return the `key` and `on_change` of a widget that is given `value` as its default.

    A widget that shows something else is replaced by a new one, never written to. A rerun that is
    already on its way still carries the old value, which would pass for the visitor's own change.
    """
    # A change of page empties Streamlit's record of a widget, but the browser keeps its value.
    drawn = st.session_state.setdefault(_DRAWN, {})
    shown, drawn[key] = st.session_state.get(current_key(key), drawn.get(key, value)), value
    if shown != value:
        turns = st.session_state.setdefault(_TURNS, {})
        turns[key] = turns.get(key, 0) + 1
    name = current_key(key)

    def changed() -> None:
        nonlocal value
        # Streamlit also calls this when a widget that has gone repeats its last value.
        if st.session_state[name] != value:
            value = st.session_state[name]
            on_change(value)

    return {"key": name, "on_change": changed}


def _distinct(titles: Iterable[str]) -> list[str]:
    """A widget tells options apart by their text alone, so repeats get invisible characters."""
    seen: Counter[str] = Counter()
    distinct = []
    for title in titles:
        distinct.append(title + "\u2060" * seen[title])
        seen[title] += 1
    return distinct
