"""`ppa` and `adm` on the 24 problems with p = 500 of Tables 6.2 to 6.5 in Yang, Sun and Toh,
"A Proximal Point Algorithm for Log-Determinant Optimization with Group Lasso Regularization".

As there: n = 2p samples, not standardised; λ = 0.1 with equal group weights and the diagonal
penalised; a random half of the true zeros known; a cold start; a tolerance of 1e-5. `adm` is
stopped after 600 iterations, where the paper allows 2,000. This takes about five minutes.
"""

import itertools
import math
from functools import partial

import numpy as np

import precigraph as pg
from benchmarks.harness import Report, timed
from precigraph.solvers.driver import solve_block
from precigraph.solvers.monitor import Budget

GRAPHS = ("ar1", "ar2", "ar3", "ar4", "decay", "circle")
# For each graph: outer iterations, Newton systems, and ADM iterations (None: not within 2,000).
PAPER = {
    ("diagonals", 2): ((34, 22, 22, 22, 21, 34), (100, 44, 45, 46, 39, 102), (None,) * 6),
    ("diagonals", math.inf): ((37, 23, 24, 24, 23, 35), (151, 95, 95, 75, 81, 155), (None,) * 6),
    ("columns", 2): ((34, 21, 23, 22, 21, 34), (101, 38, 41, 38, 31, 101), (None,) * 6),
    ("columns", math.inf): (
        (35, 22, 22, 22, 22, 34),
        (110, 48, 46, 46, 40, 110),
        (None, 308, 273, 270, 127, None),
    ),
}
COLUMNS = (
    *("Groups", "Norm", "Graph", "Objective"),
    *("ppa outer (paper)", "Newton systems (paper)", "Outer Newton steps", "CG steps"),
    *("ADM start", "Residual", "Seconds"),
    *("adm iterations (paper)", "Residual", "Seconds"),
)


def run(report: Report) -> None:
    p, rows, residuals, outer_counts = 30 if report.quick else 500, [], [], []
    for (groups, norm), (index, graph) in itertools.product(PAPER, enumerate(GRAPHS)):
        problem = paper_problem(graph, p, groups, norm)
        newton = timed(partial(solve_block, problem, 0.1, "ppa", Budget(1e-5)))
        splitting = timed(partial(solve_block, problem, 0.1, "adm", Budget(1e-5, max_iter=600)))
        work, verdict = newton.value.state.work, newton.value.certificate
        outer, systems, iterations = (counts[index] for counts in PAPER[groups, norm])
        row = [groups, norm, graph, f"{verdict.objective:.3f}", f"{work['outer']} ({outer})"]
        row += [f"{work.get('newton', 0)} ({systems})"]
        row += [work.get(kind, 0) for kind in ("accelerated", "cg", "adm")]
        row += [verdict.residual, newton.seconds]
        row += [f"{splitting.value.state.work['adm']} ({iterations or 'stalls'})"]
        rows.append([*row, splitting.value.certificate.residual, splitting.seconds])
        residuals.append(verdict.residual)
        outer_counts.append(work["outer"])
    report.table(f"The paper's problems at p = {p}", COLUMNS, rows)
    report.target("Worst residual of ppa", max(residuals), at_most=1e-5)
    report.target("Most outer iterations of ppa", max(outer_counts), at_most=40)


def paper_problem(graph: str, p: int, groups: str, norm: float):
    data = pg.simulate(graph, p=p, n=2 * p, standardize=False)
    known = np.random.default_rng(0).random((p, p)) < 0.5
    zeros = np.triu(known & (data.truth.toarray() == 0))
    return pg.GroupLasso(groups, norm, "equal", zeros, penalize_diagonal=True).bind(data)
