"""Keep names and messages as plain text wherever a page would read them as markup."""

import html
import re

from precigraph.data.table import counted

__all__ = ["counted", "markdown_text", "plotly_text"]

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, :emoji: and :material/icons: after it has undone backslash escapes.
_SHORTCUT = re.compile(r":(?=\S)|(?<=www)\.|@", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def markdown_text(text: object) -> str:
    """Return Markdown that Streamlit shows as exactly `text`, on one line."""
    plain = " ".join(str(text).split())
    plain = _SHORTCUT.sub(lambda found: _WORD_JOINER + found[0] + _WORD_JOINER, plain)
    return _PUNCTUATION.sub(lambda found: "\\" + found[0], plain)


def plotly_text(text: object) -> str:
    """Return a Plotly label, or part of a hover template, that shows as exactly `text`."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")
