"""Results in forms that can be published, reproduced and reopened."""

from precigraph.export.container import SUFFIX
from precigraph.export.graphml import graphml
from precigraph.export.methods import methods_text
from precigraph.export.saved import Analysis, analysis_bytes, load, save
from precigraph.export.script import SAVED_NAME, script
from precigraph.export.tables import (
    csv_bytes,
    edges_csv,
    nodes_csv,
    precision_csv,
    precision_mtx,
    table_csv,
)

__all__ = [
    "SAVED_NAME",
    "SUFFIX",
    "Analysis",
    "analysis_bytes",
    "csv_bytes",
    "edges_csv",
    "graphml",
    "load",
    "methods_text",
    "nodes_csv",
    "precision_csv",
    "precision_mtx",
    "save",
    "script",
    "table_csv",
]
