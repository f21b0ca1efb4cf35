"""The models and solvers on offer, with their plain names."""

from precigraph.models.base import Model
from precigraph.models.dtrace import DTrace
from precigraph.models.glasso import Glasso
from precigraph.models.group_lasso import GroupLasso
from precigraph.models.mtp2 import MTP2
from precigraph.models.multitask import MultiTask
from precigraph.solvers.registry import SOLVERS, solvers_for

MODELS: dict[str, type[Model]] = {
    model.name: model for model in (Glasso, MTP2, GroupLasso, MultiTask, DTrace)
}


def solver_title(name: str) -> str:
    """Return, for example, "bcd · Block coordinate descent"."""
    return "auto · The fastest" if name == "auto" else f"{name} · {SOLVERS[name].title}"


def solver_choices(model: Model) -> tuple[str, ...]:
    """Return "auto" and the solvers that can handle `model` with its options."""
    return ("auto", *solvers_for(model))
