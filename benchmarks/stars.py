"""StARS against `huge.select` from R's huge.

Both get the first 200 stocks as prepared, the same 20 log-spaced λ down to 0.1 λ_max, and 20
subsamples of ⌊10 √n⌋ rows; each draws its own. huge penalises the diagonal, so we do too. Only the
selection is timed, given the path on the full data, and compilation is excluded. huge works on one
core and does not refine its answer, so the target is for one worker without refinement; the
default call, with every core and refinement, is timed beside it. The two tools take turns, and
each one's time is its best of three.
"""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import precigraph as pg
from benchmarks.harness import Missing, Report, timed

_HUGE = """
if (!requireNamespace("huge", quietly = TRUE)) quit(status = 3)
given <- commandArgs(trailingOnly = TRUE)
path <- huge::huge(as.matrix(read.table(given[1])), lambda = scan(given[2], quiet = TRUE),
                   method = "glasso", verbose = FALSE)
set.seed(1)
seconds <- system.time(choice <- huge::huge.select(
  path, "stars", stars.thresh = 0.1, rep.num = as.integer(given[3]), verbose = FALSE))
cat(seconds[["elapsed"]], choice$opt.lambda, choice$variability / 2)
"""
_TIME_LIMIT = 600


def run(report: Report) -> None:
    p, subsamples = (30, 3) if report.quick else (200, 20)
    data = pg.Dataset.from_samples(pg.load_sample("stocks").samples[:, :p])
    path = pg.fit_path(data, pg.Glasso(penalize_diagonal=True), n_lambdas=20, min_ratio=0.1)
    select = partial(pg.select, path, "stars", subsamples=subsamples, warn=False)
    ours, theirs = [], []
    for _ in range(1 if report.quick else 3):
        ours.append(timed(partial(select, n_jobs=1, refine=False)))
        theirs.append(_huge(data.samples, path.lambdas, subsamples))
    alone, default = min(ours, key=lambda run: run.seconds), timed(select)
    seconds, lam, *instability = min(theirs)
    report.table(
        f"StARS on {p} stocks, {len(path)} values of λ, {subsamples} subsamples",
        ["Tool", "Seconds", "Chosen λ"],
        [
            ["Precigraph, one worker", alone.seconds, alone.value.lam],
            ["Precigraph, all cores, refined", default.seconds, default.value.lam],
            ["huge.select", seconds, lam],
        ],
    )
    difference = np.abs(np.maximum.accumulate(instability) - alone.value.scores).max()
    report.note(f"The two instability curves differ by at most {difference:.4f}.")
    if not report.quick:
        report.target("StARS, times faster than huge.select", seconds / alone.seconds, at_least=10)


def _huge(samples: np.ndarray, lambdas: np.ndarray, subsamples: int) -> list[float]:
    """The seconds taken, the chosen λ, and then each λ's instability on our scale."""
    if shutil.which("Rscript") is None:
        raise Missing("R with the huge package")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "stars.R").write_text(_HUGE)
        np.savetxt(Path(folder, "samples.txt"), samples)
        np.savetxt(Path(folder, "lambdas.txt"), lambdas)
        command = ["Rscript", "stars.R", "samples.txt", "lambdas.txt", str(subsamples)]
        result = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, timeout=_TIME_LIMIT
        )
    if result.returncode == 3:
        raise Missing("R's huge package")
    result.check_returncode()
    return [float(word) for word in result.stdout.split()]
