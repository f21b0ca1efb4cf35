"""Ten-point D-trace and graphical lasso paths on all the probes of `breast_colon_22283`.

The data is log(1 + x), standardised. Each grid is log-spaced from λ_max to a λ at which the graph
has just over 5,000 edges. Each model runs in a fresh process, and its peak is that of the whole
process while it binds the model, finds λ_max and solves the path. Times are given in units of one
tiled p × n × p product in double precision, measured in the same process. `--quick` takes the first
2,000 probes.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy.linalg import blas

import precigraph as pg
from benchmarks.harness import Report, public_data, timed

LAST_LAMBDA = {"DTrace": 0.905, "Glasso": 0.922}
_TILE = 1024


def run(report: Report) -> None:
    table = pd.read_csv(public_data("breast_colon_22283", "data.csv.gz"), index_col=0)
    samples = np.log1p(table.to_numpy()[:, : 2000 if report.quick else None])
    results = {}
    for model in LAST_LAMBDA:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            results[model] = process.submit(_measure, model, samples).result()
    report.table(
        f"Ten-point paths on {samples.shape[1]:,} probes and {len(samples)} samples",
        ["model", *results["DTrace"]],
        [[model, *result.values()] for model, result in results.items()],
    )
    if report.quick:
        return
    for model, result in results.items():
        report.target(f"{model}, edges at the last λ", result["last edges"], at_least=5000)
        report.target(f"{model}, peak GB", result["peak MB"] / 1000, at_most=1.5)
        report.target(f"{model}, tiled products", result["products"], at_most=100)


def _measure(name: str, samples: np.ndarray) -> dict[str, float]:
    model, data = getattr(pg, name)(), pg.Dataset.from_samples(samples)
    pg.fit_path(pg.Dataset.from_samples(samples[:, :500]), model, [0.9, 0.89, 0.85])

    def solve() -> pg.SolutionPath:
        grid = np.geomspace(model.bind(data).lambda_max(), LAST_LAMBDA[name], 10)
        return pg.fit_path(data, model, grid)

    run = timed(solve)
    product = timed(lambda: _tiled_product(data.factor()), 2).seconds
    return {
        "points": len(run.value),
        "last λ": run.value[-1].lam,
        "last edges": run.value[-1].n_edges,
        "worst residual": max(estimate.residual for estimate in run.value),
        "seconds": run.seconds,
        "one product": product,
        "products": run.seconds / product,
        "peak MB": run.peak_mb,
    }


def _tiled_product(A: np.ndarray) -> None:
    tiles = [A[first : first + _TILE].T for first in range(0, len(A), _TILE)]
    for left in tiles:
        for right in tiles:
            blas.dgemm(1.0, left, right, trans_a=1)
