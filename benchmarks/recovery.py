"""Recovering a known network with D-trace, beside Table 1 of the MARS paper.

Models 1 (band, p = 500) and 5 (grid, p = 484) are drawn with n = 400 and left unstandardised. λ is
chosen by five-fold cross-validation from a grid with steps of 0.01. The paper averages 100
replications and gives no grid; this averages five. As there, the rates count entries of the
matrix, so the true-positive rate includes the diagonal.
"""

import numpy as np

import precigraph as pg
from benchmarks.harness import Report

_LAMBDAS = np.arange(30, 8, -1) / 100
# The generator, p, and the paper's Frobenius error, TP rate, TN rate and off-diagonal nonzeros.
_MODELS = {
    "1 (band)": ("band", 500, [7.03, 0.904, 0.984, 5755.0]),
    "5 (grid)": ("grid", 484, [4.97, 0.995, 0.982, 6007.0]),
}


def run(report: Report) -> None:
    rows = []
    for title, (generator, p, published) in _MODELS.items():
        p, replications = (25, 2) if report.quick else (p, 5)
        figures = np.array([_replicate(generator, p, seed) for seed in range(replications)])
        means, deviations = figures.mean(axis=0), figures.std(axis=0, ddof=1)
        forms = ["{:.3f} ± {:.3f}"] * 4 + ["{:,.0f} ± {:,.0f}"]
        cells = [form.format(*pair) for form, *pair in zip(forms, means, deviations, strict=True)]
        rows += [[title, f"Precigraph, p = {p}", *cells], [title, "Paper", "", *published]]
    report.table(
        "D-trace with five-fold cross-validation, n = 400 (mean ± standard deviation)",
        ["Model", "Source", "λ", "Frobenius error", "TP rate", "TN rate", "Off-diagonal nonzeros"],
        rows,
    )


def _replicate(generator: str, p: int, seed: int) -> list[float]:
    data = pg.simulate(generator, p, 400, seed, standardize=False)
    choice = pg.select(pg.fit_path(data, pg.DTrace(), _LAMBDAS), "cv", extend=True, seed=seed)
    score = pg.score_recovery(choice.estimate).iloc[0]
    true_positive = (2 * score["found"] + p) / data.truth.nnz
    true_negative = 1 - score["false_positive_rate"]
    return [choice.lam, score["frobenius"], true_positive, true_negative, 2 * score["edges"]]
