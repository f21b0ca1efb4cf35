"""Does reading take time and memory in step with the file?

CSV files of 100 samples with 2,000 and with 20,000 variables are read, with the variables in
columns and in rows. Time is the best of three calls of `pg.read`, preparation included. Memory is
how far one call raises the peak of a fresh process, which has already read a tiny file. The larger
file has ten times the cells, so both ratios should be near 10 at most. `pandas.read_csv`, which
is told the layout and guesses nothing, is timed beside it.
"""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import precigraph as pg
from benchmarks.harness import Report, timed

SAMPLES = 100
MOST_GROWTH = 15


def run(report: Report) -> None:
    sizes, repeats = ((200, 2_000), 1) if report.quick else ((2_000, 20_000), 3)
    rows, growth = [], {}
    with tempfile.TemporaryDirectory() as folder:
        for orientation in ("columns", "rows"):
            measured = []
            for p in sizes:
                file = _write(Path(folder, "table.csv"), p, orientation)
                ours = timed(partial(pg.read, file), repeats)
                assert (ours.value.n_samples, ours.value.n_variables) == (SAMPLES, p)
                pandas = timed(partial(pd.read_csv, file, index_col=0), repeats)
                memory = np.nan if report.quick else _in_fresh_process(file)
                measured.append((ours.seconds, memory))
                megabytes = file.stat().st_size / 1e6
                rows.append(
                    [orientation, f"{p:,}", megabytes, ours.seconds, pandas.seconds, memory]
                )
            growth[orientation] = np.divide(measured[1], measured[0])
    report.table(
        f"Reading a CSV file of {SAMPLES} samples",
        ["Variables in", "Variables", "File (MB)", "pg.read (s)", "pandas (s)", "Added peak (MB)"],
        rows,
    )
    for orientation, ratios in growth.items():
        for what, ratio in zip(("time", "memory"), ratios, strict=True):
            if not report.quick:
                title = f"Growth in {what} for ten times the variables, in {orientation}"
                report.target(title, float(ratio), at_most=MOST_GROWTH)


def _write(file: Path, p: int, orientation: str) -> Path:
    table = pd.DataFrame(
        np.random.default_rng(0).normal(8, 2, (SAMPLES, p)).round(4),
        pd.Index([f"s{at}" for at in range(SAMPLES)], name="sample"),
        pd.Index([f"g{at}" for at in range(p)], name="gene"),
    )
    (table.T if orientation == "rows" else table).to_csv(file)
    return file


def _in_fresh_process(file: Path) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_added_peak, file).result()


def _added_peak(file: Path) -> float:
    pg.read(b"a,b\n1.5,2\n3,1\n2,7\n")
    before = psutil.Process().memory_info().rss / 1e6
    return timed(partial(pg.read, file)).peak_mb - before
