"""Choosing λ, and judging the graph that comes with it."""

from precigraph.selection.bootstrapping import Bootstrap, bootstrap
from precigraph.selection.choice import Choice
from precigraph.selection.context import LabelContext, label_context
from precigraph.selection.prediction import predictability
from precigraph.selection.refitting import refit
from precigraph.selection.rules import RULES, choose, select, why_not

__all__ = [
    "RULES",
    "Bootstrap",
    "Choice",
    "LabelContext",
    "bootstrap",
    "choose",
    "label_context",
    "predictability",
    "refit",
    "select",
    "why_not",
]
