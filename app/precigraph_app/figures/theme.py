"""The look that every figure shares, readable on a light and on a dark page.

Backgrounds are transparent and text colours are left to the page, so a figure need not know the
theme. The hues are Okabe and Ito's, which stay apart under colour blindness.
"""

import numpy as np
import plotly.graph_objects as go

PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#b3a400", "#8c8c8c")
POSITIVE = "#2b8fd0"
NEGATIVE = "#d55e00"
MUTED = "#8c939c"

_GRID = "rgba(140, 147, 156, 0.22)"
_CLEAR = "rgba(0, 0, 0, 0)"


def styled(
    figure: go.Figure, *, x: str | None = None, y: str | None = None, height: int = 320
) -> go.Figure:
    """Give `figure` the shared look and these axis titles, and return it."""
    titled = bool(figure.layout.title.text)
    figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 60 if titled else 30, "b": 10},
        paper_bgcolor=_CLEAR,
        plot_bgcolor=_CLEAR,
        colorway=PALETTE,
        modebar={"bgcolor": _CLEAR, "color": MUTED, "activecolor": POSITIVE},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": _CLEAR},
    )
    figure.update_xaxes(gridcolor=_GRID, zerolinecolor=_GRID, automargin=True)
    figure.update_yaxes(gridcolor=_GRID, zerolinecolor=_GRID, automargin=True)
    if x is not None:
        figure.update_xaxes(title_text=x)
    if y is not None:
        figure.update_yaxes(title_text=y)
    return figure


def lambda_axis(figure: go.Figure) -> go.Figure:
    """Make the x axis a log scale of λ that runs from sparse to dense, like the slider."""
    figure.update_xaxes(type="log", autorange="reversed", title_text="Penalty λ", tickformat=".3~g")
    # Plotly's own ticks on a log axis run into each other towards the end of every decade.
    drawn = [x for trace in figure.data if trace.x is not None for x in trace.x if x and x > 0]
    if drawn:
        low, high = min(drawn), max(drawn)
        digits = 2 if high > 1.5 * low else 3
        ticks = {float(f"{x:.{digits}g}") for x in np.geomspace(low, high, 11)[1::2]}
        figure.update_xaxes(tickvals=sorted(ticks))
    return figure
