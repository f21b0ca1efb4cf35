"""How well a path recovers a known network. Each figure takes `score_recovery`'s table."""

import pandas as pd
import plotly.graph_objects as go

from precigraph_app.figures.theme import MUTED, PALETTE, lambda_axis, styled

_RATES = {"precision": "Precision", "recall": "Recall", "f1": "F1"}
LOSSES = {"frobenius": "Frobenius", "quadratic": "Quadratic", "entropy": "Entropy"}
_DASHES = ("dot", "dash", "solid")


def rates_figure(scores: pd.DataFrame, lam: float) -> go.Figure:
    """Plot precision, recall and F1 along the path, with a line at `lam`."""
    figure = _along_path(scores, _RATES, lam)
    return styled(figure.update_yaxes(range=(-0.02, 1.02)), y="Share", height=300)


def losses_figure(scores: pd.DataFrame, lam: float) -> go.Figure:
    """Plot the three losses against the true matrix along the path, with a line at `lam`."""
    figure = _along_path(scores, LOSSES, lam)
    return styled(figure.update_yaxes(type="log", minorloglabels="complete"), y="Loss", height=300)


def roc_figure(scores: pd.DataFrame, lam: float) -> go.Figure:
    """Plot the share of true edges found against that of absent ones, marking `lam`."""
    figure = go.Figure()
    for rows, name, mode, marker in (
        (scores, "ROC curve", "lines+markers", {"size": 4, "color": PALETTE[0]}),
        (scores[scores["lam"] == lam], "This λ", "markers", {"size": 12, "color": PALETTE[1]}),
    ):
        figure.add_scatter(
            x=rows["false_positive_rate"],
            y=rows["recall"],
            customdata=rows["lam"],
            name=name,
            mode=mode,
            marker=marker,
            hovertemplate="λ = %{customdata:.4g}<br>true positives %{y:.3f}"
            "<br>false positives %{x:.4f}<extra></extra>",
        )
    figure.update_yaxes(range=(-0.02, 1.04))
    return styled(figure, x="False positive rate", y="True positive rate", height=300)


def _along_path(scores: pd.DataFrame, columns: dict[str, str], lam: float) -> go.Figure:
    # λ = 0 has no place on a log axis.
    scores = scores[scores["lam"] > 0]
    figure = go.Figure()
    for (column, name), dash, colour in zip(columns.items(), _DASHES, PALETTE, strict=False):
        figure.add_scatter(
            x=scores["lam"],
            y=scores[column],
            name=name,
            mode="lines",
            line={"dash": dash, "color": colour},
            hovertemplate="%{y:.3g}",
        )
    if lam > 0:
        figure.add_vline(lam, line={"color": MUTED, "width": 1})
    return lambda_axis(figure.update_layout(hovermode="x unified", xaxis_hoverformat=".4g"))
