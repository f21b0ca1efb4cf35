"""Keep names and messages as plain text wherever a page would read them as markup."""

import html
import re

from precigraph.data.table import counted

__all__ = ["counted", "markdown_text", "plotly_text"]

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, :emoji: and arrows after it has undone backslash escapes. These are the
# places inside them, where an empty element breaks them up without adding a character.
_INSIDE_SHORTCUT = re.compile(
    r"(?<=:)(?=//|[\w+/-]+:)|(?<=www)(?=\.)|(?<=\w@)|(?<=[<>~-])(?=[-=>](?:\s|$))", re.IGNORECASE
)
_EMPTY_ELEMENT = ":small[]"


def markdown_text(text: object) -> str:
    """Return Markdown that Streamlit shows as exactly `text`, on one line."""
    pieces = _INSIDE_SHORTCUT.split(" ".join(str(text).split()))
    return _EMPTY_ELEMENT.join(_PUNCTUATION.sub(r"\\\g<0>", piece) for piece in pieces)


def plotly_text(text: object, limit: int | None = None) -> str:
    """Return a Plotly label or hover text that shows as `text`, cut to `limit` characters."""
    plain = str(text)
    if limit is not None and len(plain) > limit:
        # Gene ids and survey items often differ only at their ends.
        plain = plain[: limit // 2] + "…" + plain[len(plain) - (limit - 1) // 2 :]
    return html.escape(plain, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")
