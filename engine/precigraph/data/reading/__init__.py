"""Reading a file as its owner saved it.

Bytes (source) become text (decoding) and cells (delimited, workbook, cells). In those, a header
and a body are found (frame), each column is given a role (roles) and the numbers are parsed
(values), and the result is put together as a Table (assembly, labels). Formats that have names
and types of their own start at the frame.

The steps are imported on first use, so that the command can list the options without them.
"""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from precigraph.data.reading.findings import Findings
from precigraph.data.reading.options import OPTION_NAMES, ReadOptions, check_names

if TYPE_CHECKING:
    from precigraph.data.dataset import Dataset
    from precigraph.data.table import Table


def read(source: Any, *, name: str | None = None, **options: Any) -> Dataset:
    """Read a table of samples, or a covariance matrix, from a file and prepare it.

    `source` is a path, bytes or an open file, and `name` is what messages call it. It may be
    delimited text, GCT, a GEO series matrix, a workbook, Parquet, npy, npz, mat or h5ad, and may
    be compressed. Every guess is reported in the result's `notes`, and an option overrides it:

    sheet, encoding, separator, decimal: how the file is written.
    skip_rows, skip_footer, comments, header: where the table is.
    orientation ("columns" or "rows"), layout ("wide" or "long"), value_column: how it lies.
    id_column, label_column, ignore_columns, keep_columns: what its columns are for.
    missing_values, date_order ("dmy", "mdy" or "ymd"), sort_dates: what its cells mean.
    kind ("samples" or "covariance"), n_samples: what its numbers are.
    labels, sample_labels: label files, or mappings from name to label. `labels_column` and
        `sample_labels_column` choose among a file's columns.

    All other keywords are preparation settings, such as `transform="log-returns"`.
    """
    from precigraph.data.preparation import Preparation, prepare

    settings = tuple(setting.name for setting in fields(Preparation))
    check_names(options, OPTION_NAMES + settings)
    preparation = Preparation(**{key: options.pop(key) for key in settings if key in options})
    return prepare(read_table(source, name=name, **options), preparation)


def read_table(source: Any, *, name: str | None = None, **options: Any) -> Table:
    """What a file holds, before any preparation. The options are those of `read`."""
    from precigraph.data.reading.loading import load_table

    check_names(options, OPTION_NAMES)
    return load_table(source, name, ReadOptions(**options), Findings())
