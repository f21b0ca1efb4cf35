"""Precigraph: sparse Gaussian graphical models with certified answers.

The names in `__all__` are the public interface; the modules behind them are private. Each is
imported on first use, so that `import precigraph` and `precigraph --help` stay instant.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "data.dataset": ["Dataset"],
    "data.reading": ["read"],
    "data.samples": ["load_sample"],
    "data.simulation": ["simulate"],
    "errors": ["Cancelled", "ConvergenceWarning", "InputError", "NoSolutionError"],
    "estimate": ["Estimate"],
    "export": ["load", "save"],
    "fitting": ["fit", "fit_path"],
    "graph.modularity": ["modularity"],
    "models.dtrace": ["DTrace"],
    "models.glasso": ["Glasso"],
    "models.group_lasso": ["GroupLasso"],
    "models.mtp2": ["MTP2"],
    "models.multitask": ["MultiTask"],
    "models.prior_rules": ["BelowThreshold", "Between", "LabelWeights", "Within"],
    "path": ["SolutionPath"],
    "recovery": ["score_recovery"],
    "selection": ["bootstrap", "label_context", "predictability", "refit", "select"],
    "solvers.registry": ["solvers_for"],
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'precigraph' has no attribute {name!r}")
    value = getattr(import_module(f"precigraph.{_MODULES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return list(__all__)
