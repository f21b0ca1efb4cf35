"""Certified 20-point paths against other packages, on the same correlation matrix and grid.

λ is log-spaced from λ_max. Precigraph and huge take turns, and each one's time is its best of
three. The other peers run once, for at least ten times Precigraph's time. Ours includes every
certificate, and peers keep their default tolerances. The diagonal is penalised against the R
packages, as they do, and not against the Python ones. Residuals are recomputed here for every tool.
"""

from contextlib import suppress
from functools import partial
from operator import attrgetter

import numpy as np

import precigraph as pg
from benchmarks.harness import Missing, Report, in_turn
from benchmarks.peers import PYTHON_PEERS, R_PEERS, run_peer
from benchmarks.problems import grid, real_paths, residual

seconds = attrgetter("seconds")


def run(report: Report) -> None:
    for name, data, ratio in real_paths(report):
        compare(report, name, data.take_variables(range(40)) if report.quick else data, ratio)


def compare(report: Report, name: str, data: pg.Dataset, ratio: float) -> None:
    S = data.covariance()
    data, lambdas = pg.Dataset.from_covariance(S), grid(S, ratio)
    models = {
        "Precigraph, diagonal penalised": pg.Glasso(penalize_diagonal=True),
        "Precigraph": pg.Glasso(),
        "Precigraph MTP2": pg.MTP2(),
    }
    calls = {title: partial(pg.fit_path, data, model, lambdas) for title, model in models.items()}
    rounds, huge_runs = [], []
    for _ in range(1 if report.quick else 3):
        rounds.append(in_turn(calls, 1))
        with suppress(Missing):
            huge_runs.append(run_peer("huge", S, lambdas, 240.0))
    best = [min((each[title] for each in rounds), key=seconds) for title in models]
    ours, share = {True: best[0].seconds, False: best[1].seconds}, best[2].seconds / best[1].seconds
    rows = []
    for (title, model), run, times in zip(models.items(), best, (1.0, 1.0, share), strict=True):
        worst = max(checked(S, model, estimate) for estimate in run.value)
        rows.append([title, run.seconds, times, len(run.value), worst, run.peak_mb, "finished"])

    ratios = {}
    for peer in (*R_PEERS, *PYTHON_PEERS):
        own = ours[peer in R_PEERS]
        try:
            if peer == "huge" and huge_runs:
                result = min(huge_runs, key=seconds)
            else:
                result = run_peer(peer, S, lambdas, max(10.0, 10 * own))
        except Missing:
            rows.append([peer, "", "", "", "", "", "missing"])
            continue
        times = result.seconds / own
        figures = [result.seconds, times, result.points, result.residual, result.peak_mb]
        rows.append([peer, *figures, result.outcome])
        if result.outcome in ("finished", "time limit"):
            ratios[peer] = times
    columns = ["Tool", "Seconds", "× ours", "Points", "Worst residual", "Peak MB", "Outcome"]
    report.table(f"{name}, p = {len(S)}, to {ratio} λ_max", columns, rows)
    for peer, times in ratios.items():
        report.target(f"{name}: {peer} / Precigraph", times, at_least=10 if peer == "huge" else 1)
    report.target(f"{name}: MTP2 / Glasso", share, at_most=1.5)


def checked(S: np.ndarray, model: pg.Glasso | pg.MTP2, estimate: pg.Estimate) -> float:
    """The residual as the peers' is found. No peer solves MTP2, so that is the model's own."""
    if isinstance(model, pg.MTP2):
        return estimate.residual
    return residual(S, estimate.precision.toarray(), estimate.lam, model.penalize_diagonal)
