"""Log axes whose labels suit the range of their values."""

from typing import Any

import numpy as np
import pandas as pd


def log_axis(values: pd.Series) -> dict[str, Any]:
    """Return axis settings with powers of ten over many decades, and plain numbers over few."""
    positive = values[(values > 0) & np.isfinite(values)]
    if positive.empty:
        return {"type": "log"}
    decades = float(np.log10(positive.max() / positive.min()))
    axis: dict[str, Any] = {"type": "log", "minorloglabels": "complete"}
    if decades >= 2:
        axis["dtick"] = int(np.ceil(decades / 6))
    elif decades >= 0.7:
        axis["dtick"] = "D2"
    if positive.min() < 1e-4:
        return axis | {"exponentformat": "power", "minexponent": 0}
    return axis | {"tickformat": ",~r"}
