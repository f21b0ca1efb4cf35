"""Solve a graphical lasso path with a Python package: python peer_run.py PEER FOLDER.

The files are those of peer_run.R. Each peer keeps its default tolerance, is warm-started where it
can be, and first solves a tiny problem so that compilation is not timed.
"""

import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np


def sklearn_path(S, lambdas):
    from sklearn.covariance import graphical_lasso

    for lam in lambdas:
        yield graphical_lasso(S, lam)[1]


def skglm_path(S, lambdas):
    import skglm.covariance

    # Its default algorithm takes no warm start.
    for lam in lambdas:
        yield skglm.covariance.GraphicalLasso(lam).fit(S, mode="precomputed").precision_


def gglasso_path(S, lambdas):
    from gglasso.solver.single_admm_solver import block_SGL

    start = np.eye(len(S))
    for lam in lambdas:
        solution = block_SGL(S, lam, start, verbose=False)
        start = solution["Omega"]
        yield solution["Theta"]


def main(peer, folder):
    if find_spec(peer) is None:
        sys.exit(3)
    solve = globals()[f"{peer}_path"]
    list(solve(np.eye(4) * 0.5 + 0.5, [0.2, 0.1]))
    lambdas, S = np.fromfile(folder / "lambdas"), np.fromfile(folder / "S")
    (folder / "seconds").write_text("0")
    seconds, began = 0.0, time.perf_counter()
    for k, X in enumerate(solve(S.reshape(round(len(S) ** 0.5), -1), lambdas)):
        seconds += time.perf_counter() - began
        X.tofile(folder / f"X{k}")
        (folder / "seconds").write_text(str(seconds))
        began = time.perf_counter()


if __name__ == "__main__":
    # This folder's modules must not shadow the peers' own imports.
    sys.path.pop(0)
    main(sys.argv[1], Path(sys.argv[2]))
