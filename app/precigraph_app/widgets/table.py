"""A table with readable column titles, and a CSV of it that is safe to open in a spreadsheet."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from precigraph import export

_MOST_ROWS = 50_000
_SHARES = ("frequency", "predictability")


def show_table(table: pd.DataFrame, file_name: str) -> None:
    """Draw `table`, with a button that downloads all of it."""
    config = {str(name): _column(str(name), table[name]) for name in table}
    st.dataframe(table.head(_MOST_ROWS), hide_index=True, column_config=config)
    if len(table) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(table):,} rows. The download has them all.")
    offer_table("Download as CSV", lambda: table, file_name)


def offer_table(label: str, build: Callable[[], pd.DataFrame], file_name: str) -> None:
    """Draw a button that downloads the table which `build` makes."""
    st.download_button(
        label,
        lambda: export.csv_bytes(export.table_csv(build())),
        file_name,
        on_click="ignore",
        icon=":material/download:",
        type="tertiary",
        key=f"download-{file_name}",
    )


def _column(name: str, values: pd.Series) -> Any:
    title = name.replace("_", " ").capitalize()
    if name in _SHARES:
        return st.column_config.ProgressColumn(title, format="%.2f", min_value=0, max_value=1)
    if values.dtype.kind == "f":
        return st.column_config.NumberColumn(title, format="%.4f" if values.max() < 2 else "%.2f")
    return title
