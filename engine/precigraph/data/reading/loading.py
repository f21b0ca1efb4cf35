"""The reader's steps, from a file to a Table."""

import os
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from precigraph.data.reading.assembly import assemble
from precigraph.data.reading.findings import Findings
from precigraph.data.reading.formats import read_frame
from precigraph.data.reading.labels import is_file, note_near_labels, with_labels
from precigraph.data.reading.options import ReadOptions
from precigraph.data.reading.source import fetch, naming
from precigraph.data.table import Table


def load_table(source: Any, name: str | None, options: ReadOptions, found: Findings) -> Table:
    """Read a file. Whether or not that succeeds, `found` tells what was learned about it."""
    file = fetch(source, name)
    with naming(file.name):
        table = assemble(read_frame(file.content, options, found), options, found)
    return replace(
        relabel(replace(table, notes=(*found.notes, *table.notes)), options, found),
        origin="file",
        source=os.fspath(source) if isinstance(source, str | os.PathLike) else file.name,
        options=_plain(options),
    )


def relabel(table: Table, options: ReadOptions, found: Findings) -> Table:
    """The table with the labels that `options` give, and notes on how they matched."""
    earlier = len(found.notes)
    table = with_labels(table, options, found)
    for labels in (table.labels, table.sample_labels):
        note_near_labels(labels or (), found)
    return replace(table, notes=(*table.notes, *found.notes[earlier:]))


def _plain(options: ReadOptions) -> dict[str, Any]:
    """The options that were set, as the JSON values with which a script reads the file again."""
    plain: dict[str, Any] = {}
    for option in fields(options):
        if (value := getattr(options, option.name)) is option.default:
            continue
        if isinstance(value, str | os.PathLike):
            value = os.fspath(value)
        elif is_file(value):
            value = str(getattr(value, "name", f"{option.name}.csv"))
        elif hasattr(value, "items") and not isinstance(
            getattr(value, "index", None), pd.RangeIndex
        ):
            value = {str(name): str(label) for name, label in value.items()}
        elif not isinstance(value, int):
            value = list(map(str, value))
        plain[option.name] = value
    return plain
