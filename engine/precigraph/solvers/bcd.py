"""Block coordinate descent on the dual of `Glasso` and `MTP2`."""

from precigraph.models.box import BoxProblem
from precigraph.models.feasibility import interior_point
from precigraph.solvers.bcd_sweep import Sweeper
from precigraph.solvers.monitor import Monitor, Start

MAX_ITER = 2000
DENSE_ARRAYS = 6


def solve(problem: BoxProblem, lam: float, start: Start | None, monitor: Monitor) -> None:
    sweeper = Sweeper(problem, lam, interior_point(problem, lam), start and start.precision)
    threshold = monitor.tol
    while True:
        change = sweeper.sweep(0.0, monitor.expired)
        due = monitor.step(free=int(sweeper.count.sum()) // 2)
        if due or monitor.trace or change <= threshold:
            if monitor.offer(sweeper.precision()):
                return
            threshold = change * max(0.7 * monitor.tol / monitor.latest.residual, 0.01)
