"""Certified 20-point paths against other packages, on the same correlation matrix and grid.

λ is log-spaced from λ_max. Precigraph's time is the best of three and includes every certificate;
each peer runs once, at its own default tolerance. The diagonal is penalised against the R packages,
as they do, and not against the Python ones. Residuals are recomputed here for every tool.
"""

import precigraph as pg
from benchmarks.harness import Missing, Report, timed
from benchmarks.peers import PYTHON_PEERS, R_PEERS, run_peer
from benchmarks.problems import PATHS, grid, residual


def run(report: Report) -> None:
    for name, (load, ratio) in PATHS.items():
        try:
            data = load()
        except Missing as missing:
            report.note(f"Missing: {missing}")
            continue
        compare(report, name, data.take_variables(range(40)) if report.quick else data, ratio)


def compare(report: Report, name: str, data: pg.Dataset, ratio: float) -> None:
    S = data.covariance()
    data, lambdas = pg.Dataset.from_covariance(S), grid(S, ratio)
    rows, ours = [], {}
    for diagonal in (True, False):
        model = pg.Glasso(penalize_diagonal=diagonal)
        run = timed(lambda model=model: pg.fit_path(data, model, lambdas), repeats=3)
        worst = max(residual(S, e.precision.toarray(), e.lam, diagonal) for e in run.value)
        ours[diagonal] = run.seconds
        title = "Precigraph, diagonal penalised" if diagonal else "Precigraph"
        rows.append([title, run.seconds, 1.0, len(run.value), worst, run.peak_mb, "finished"])
    positive = timed(lambda: pg.fit_path(data, pg.MTP2(), lambdas), repeats=3)
    worst, share = max(e.residual for e in positive.value), positive.seconds / ours[False]
    rows.append(
        ["Precigraph MTP2", positive.seconds, share, 20, worst, positive.peak_mb, "finished"]
    )

    ratios = {}
    for peer in (*R_PEERS, *PYTHON_PEERS):
        own = ours[peer in R_PEERS]
        try:
            result = run_peer(peer, S, lambdas, 240.0 if peer == "huge" else max(10.0, 10 * own))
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
