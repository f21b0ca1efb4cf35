"""Running another package's graphical lasso in a process of its own, under a time limit."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import Missing
from benchmarks.problems import residual

HERE = Path(__file__).parent
# The R packages penalise the diagonal; the Python ones do not.
R_PEERS = ("huge", "glasso")
PYTHON_PEERS = ("sklearn", "skglm", "gglasso")
_NOT_INSTALLED = 3
# For loading and compiling, which are not the solver's time.
_START_SECONDS = 120


@dataclass(frozen=True)
class PeerRun:
    # The solver's own time. If `points` falls short of the grid, the whole path would take longer.
    seconds: float
    points: int
    residual: float
    peak_mb: float
    # "finished", "time limit", or the peer's error.
    outcome: str


def run_peer(peer: str, S: np.ndarray, lambdas: np.ndarray, limit: float = 120.0) -> PeerRun:
    """Raises `Missing` if the peer is not installed. PRECIGRAPH_PEER_PYTHON may name its Python."""
    if peer in R_PEERS:
        command = ["Rscript", str(HERE / "peer_run.R")]
    else:
        python = os.environ.get("PRECIGRAPH_PEER_PYTHON", sys.executable)
        command = [python, str(HERE / "peer_run.py")]
    if shutil.which(command[0]) is None:
        raise Missing(f"{peer} ({command[0]} is not installed)")
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryFile("w+") as log:
        folder = Path(name)
        np.asarray(S, dtype=float).tofile(folder / "S")
        np.asarray(lambdas, dtype=float).tofile(folder / "lambdas")
        process = subprocess.Popen([*command, peer, name], stdout=subprocess.DEVNULL, stderr=log)
        peak, timed_out = _watch(process, folder / "seconds", limit)
        if process.returncode == _NOT_INSTALLED:
            raise Missing(f"{peer} is not installed")
        residuals = [
            residual(S, np.fromfile(file).reshape(S.shape), lam, peer in R_PEERS)
            for k, lam in enumerate(lambdas)
            if (file := folder / f"X{k}").exists() and file.stat().st_size == 8 * S.size
        ]
        seconds = float((folder / "seconds").read_text() or 0) if residuals else 0.0
        log.seek(0)
        outcome = "finished" if process.returncode == 0 else log.read().strip().split("\n")[-1][:60]
    if timed_out:
        seconds, outcome = limit, "time limit"
    return PeerRun(seconds, len(residuals), max(residuals, default=np.nan), peak / 1e6, outcome)


def _watch(process: subprocess.Popen, clock: Path, limit: float) -> tuple[int, bool]:
    """The peak memory, and whether the peer was stopped, `limit` seconds after it wrote `clock`."""
    deadline, solving, peak = time.monotonic() + _START_SECONDS, False, 0
    while process.poll() is None:
        if not solving and clock.exists():
            deadline, solving = time.monotonic() + limit, True
        if time.monotonic() > deadline:
            process.kill()
            process.wait()
            if not solving:
                raise Missing(f"a peer that starts within {_START_SECONDS} seconds")
            return peak, True
        with suppress(psutil.Error):
            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
        time.sleep(0.1)
    return peak, False
