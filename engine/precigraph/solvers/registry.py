"""The solvers. The library, the command, the dashboard and the cross-solver tests all read this.

A solver is a module of this package, imported on first use, that has

- `solve(problem, lam, start, monitor)`, which offers its points to the monitor and returns
  whatever state it would like back in the next `Start`;
- `MAX_ITER`, its default limit on iterations;
- `DENSE_ARRAYS`, about how many dense p × p matrices it holds at once.
"""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from precigraph.errors import InputError

if TYPE_CHECKING:
    from precigraph.models.base import Model


@dataclass(frozen=True)
class Solver:
    name: str
    title: str
    models: tuple[str, ...]
    options: tuple[str, ...] = ()

    def handles(self, model: Model) -> bool:
        return model.name in self.models and model.options.issubset(self.options)

    def module(self) -> ModuleType:
        return import_module(f"precigraph.solvers.{self.name}")


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("bcd", "Block coordinate descent", ("glasso", "mtp2")),
        Solver("quic", "Proximal Newton (QUIC)", ("glasso",)),
        Solver("aspg", "Adaptive spectral projected gradient", ("glasso",), ("eigenvalue_bounds",)),
        Solver("ans", "Adaptive Nesterov smoothing", ("glasso",), ("eigenvalue_bounds",)),
        Solver("fpn", "Fast projected Newton-like method", ("mtp2",)),
        Solver("pgd", "Projected gradient descent", ("mtp2",)),
        Solver("ppa", "Newton-CG proximal point method", ("glasso", "group", "multitask")),
        Solver("adm", "Alternating direction method", ("glasso", "group", "multitask")),
        Solver("mars", "Adaptive sieving (MARS)", ("dtrace",)),
        Solver("ssnal", "Semismooth Newton augmented Lagrangian", ("dtrace",)),
        Solver("iadmm", "Inexact ADMM", ("dtrace",)),
        Solver("eadmm", "Exact ADMM", ("dtrace",)),
    )
}


def solvers_for(model: Model) -> tuple[str, ...]:
    """The names of the solvers that can handle this model with its options."""
    from precigraph.models.base import require_model

    require_model(model)
    return tuple(name for name, solver in SOLVERS.items() if solver.handles(model))


def check_solver(model: Model, name: str) -> None:
    """Raise unless `name` is "auto" or a solver for this model, naming those that are."""
    able = solvers_for(model)
    if name == "auto" or name in able:
        return
    if name not in SOLVERS:
        cause = f"There is no solver called {name!r}."
    elif model.name in SOLVERS[name].models:
        cause = f"The solver {name} cannot handle {' or '.join(sorted(model.options))}."
    else:
        cause = f"The solver {name} does not solve {type(model).__name__}."
    raise InputError(f"{cause} Use auto, or one of: {', '.join(able)}.")
