"""Finding the table in a grid: its header and body, among titles, comments and footers."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from precigraph.data.reading.cells import EMPTY, MISSING, NUMBER, TEXT, Cells
from precigraph.data.reading.dates import is_date
from precigraph.data.reading.findings import Findings, listed, quoted
from precigraph.data.reading.options import NeedsOption, ReadOptions
from precigraph.data.table import counted
from precigraph.errors import InputError

_SUMMARY = re.compile(
    r"((grand )?totals?|sum|mean|average|median|sd|stdev|std\.? ?dev\.?|summe|gesamt):?", re.I
)
_UNIT = re.compile(r"[(\[].*[)\]]|units?|")
_CORNER = re.compile(r"#|id|id_ref|names?|samples?|genes?|probes?|subjects?|index|dates?", re.I)
_DEEPEST_HEADER = 200
_NUMBERING = re.compile(r"[+-]?\d+")


@dataclass(frozen=True)
class Frame:
    """A table whose columns are not yet known to be data, ids or labels."""

    header: list[str] | None
    body: Cells
    # Further rows of text with an entry for each column, such as units or classes.
    annotations: list[list[str]] = field(default_factory=list)
    # Where the format itself says that the variables are.
    orientation: str | None = None
    # Whether the format says that every column of numbers is data.
    pure: bool = False
    unit: str = "row"

    def name(self, column: int) -> str:
        return (self.header[column] if self.header else "") or f"column {column + 1}"

    def place(self, row: int) -> str:
        return f"{self.unit} {self.body.lines[row]:,}"


def numeric_columns(cells: Cells) -> np.ndarray:
    numbers = cells.count(NUMBER, 0)
    return (numbers > 0) & (numbers >= cells.count(TEXT, 0))


def find_frame(cells: Cells, unit: str, options: ReadOptions, found: Findings) -> Frame:
    """Split a grid into header and body. `unit` is what the file's rows are called."""
    cells = cells.rows((cells.kind != EMPTY).any(axis=1))
    if not cells.height:
        raise InputError("The file has no cells with anything in them. Check how it was saved.")
    cells = _without_comments(cells, unit, options, found)
    numeric = numeric_columns(cells)
    if not numeric.any():
        numeric = cells.count(NUMBER, 0) > 0
    if not numeric.any():
        raise NeedsOption(
            "The file has no rows of numbers. "
            + (f"It starts with {listed(filter(None, cells.row(0)), 3)}. " if cells.height else "")
            + "If there should be some, check the separator and sheet options.",
            "separator",
        )
    top, start = _find_header(cells, numeric, options, found)
    found.used["header"] = top is not None
    first = start if top is None else top
    found.used["skip_rows"] = int(cells.lines[first]) - 1
    above, below = list(range(first)), list(range(first + 1, start))
    header = None if top is None else [" ".join(name.split()) for name in cells.row(top)]
    body = cells.rows(slice(start, None))
    end = _find_end(body, numeric, unit, options, found)
    beside = [*above, *below, *range(start + end, cells.height)]
    full = [at for at in beside if _is_annotation(cells, at, numeric)]
    for rows, where in ((above, "above the table"), (below, "under the header")):
        if rows:
            found.note(
                f"Set aside {counted(len(rows), unit)} {where}, starting with "
                f"{_opening(cells, rows[0])}."
            )
    frame = Frame(header, body.rows(slice(end)), [cells.row(at) for at in full], unit=unit)
    if top is not None:
        frame = _align(_without_repeats(frame, found), int(cells.lengths[top]), found)
    if not frame.body.height:
        raise InputError("The table has a header and no rows under it. Check how it was saved.")
    return _without_blank_columns(frame)


def _opening(cells: Cells, row: int) -> str:
    return quoted(", ".join(filter(None, cells.text(row, slice(8)))))


def _without_comments(cells: Cells, unit: str, options: ReadOptions, found: Findings) -> Cells:
    if options.comments is False:
        return cells
    hashed = np.array([text.startswith(("#", "//")) for text in cells.column(0)])
    hashed &= cells.kind[:, 0] == TEXT
    if not hashed.any():
        return cells
    found.used["comments"] = True
    if options.comments is None:
        numbers = cells.count(NUMBER, 1)
        # Rows can also be named #1, #2 and so on.
        if np.count_nonzero(hashed & (numbers > 0)) > np.count_nonzero(~hashed & (numbers > 0)):
            hashed &= numbers == 0
        cells = _uncomment_header(cells, hashed, found)
    if hashed.any():
        found.note(
            f"Skipped {counted(int(hashed.sum()), f'comment {unit}')}, starting with "
            f"{_opening(cells, int(hashed.argmax()))}."
        )
    return cells.rows(~hashed)


def _uncomment_header(cells: Cells, hashed: np.ndarray, found: Findings) -> Cells:
    """Clear `hashed` for a comment that serves as the header, as NumPy writes it."""
    first = int(hashed.argmin())
    if first == 0 or cells.count(NUMBER, 1)[first] < cells.count(TEXT, 1)[first]:
        return cells
    names, width = cells.row(first - 1), _extent(cells.rows([first]))[0]
    if not any(name.startswith("#") for name in names[1:]):
        names[0] = names[0].lstrip("# ")
    if found.used.get("separator") == " " and not names[0]:
        names = [*names[1:], ""]
    elif not names[0]:
        names[0] = "#"
    if (
        all(names[:width])
        and not any(names[width:])
        and not (cells.kind[first - 1] == NUMBER).any()
    ):
        hashed[first - 1] = False
        return cells.with_text_row(first - 1, names)
    return cells


def _extent(cells: Cells) -> np.ndarray:
    """The number of cells in each row, up to the last that is not empty."""
    filled = cells.kind != EMPTY
    return np.where(filled.any(axis=1), cells.width - filled[:, ::-1].argmax(axis=1), 0)


def _find_header(
    cells: Cells, numeric: np.ndarray, options: ReadOptions, found: Findings
) -> tuple[int | None, int]:
    """The row of the header, if there is one, and the first row of the body."""
    if options.skip_rows is not None and options.header is not None:
        return (0, 1) if options.header else (None, 0)
    kinds = cells.kind[:, numeric]
    numbers, texts = (kinds == NUMBER).sum(axis=1), (kinds == TEXT).sum(axis=1)
    usual = np.median(numbers[numbers > 0])
    first = int(np.argmax((numbers > 0.6 * usual) & (numbers >= texts)))
    named = {at: _distinct(cells, at, numeric) for at in range(min(first, _DEEPEST_HEADER))}
    # Names such as NA and None are not text, but unlike missing values they differ.
    named = {
        at: count
        for at, count in named.items()
        if texts[at] >= numbers[at] and (texts[at] or count > 1) and _fills(cells, at, numeric)
    }
    if options.skip_rows is not None and first > 0 and 0 in named:
        named = {0: named[0]}
    if named and options.header is not False:
        top = _best_header(cells, named)
        start = top + 1
        while start < first and not numbers[start] and _is_subheading(cells, start, numeric):
            start += 1
        return top, start
    # Sparse rows of numbers directly above belong to the body, as in a triangular matrix.
    start = first
    while start and numbers[start - 1] and not texts[start - 1] and _adjacent(cells, start):
        start -= 1
    if options.skip_rows is not None:
        start = 0
    elif options.header is False and named:
        start = min(named)
    if options.header is None:
        header = _numbers_are_names(cells.rows(slice(start, None)), numeric)
        what = "names, although it holds numbers" if header else "data, as it holds no names"
        found.note(f"The first row was taken for {what}. The header option changes that.")
    else:
        header = options.header
    return (start, start + 1) if header else (None, start)


def _is_subheading(cells: Cells, row: int, numeric: np.ndarray) -> bool:
    """Whether a row without numbers, under the header, holds units or classes and no sample."""
    opening = cells.text(row, 0)[0]
    if _UNIT.fullmatch(opening.lower()):
        return True
    words = np.count_nonzero(cells.kind[row, numeric] == TEXT)
    if is_date(opening):
        return False
    # pandas puts the name of the index on a line of its own.
    return words > 1 or (not words and bool(_CORNER.fullmatch(opening)))


def _adjacent(cells: Cells, row: int) -> bool:
    return bool(cells.lines[row] == cells.lines[row - 1] + 1)


def _distinct(cells: Cells, row: int, numeric: np.ndarray) -> int:
    return len({name for name in cells.text(row, numeric) if not _UNIT.fullmatch(name)})


def _fills(cells: Cells, row: int, numeric: np.ndarray) -> bool:
    """Whether a row has an entry for most columns of numbers. R's header is one cell short."""
    filled = np.count_nonzero(cells.kind[row] != EMPTY)
    return bool(filled >= max(min(2, cells.width), 0.6 * numeric.sum()))


def _best_header(cells: Cells, named: dict[int, int]) -> int:
    """The row that fits the body and has most names. Of equals, the first after any gap."""
    extent = _extent(cells)
    width = np.median(extent[max(named) + 1 :])
    fitting = {at: count for at, count in named.items() if extent[at] <= width} or named
    best = [at for at, count in fitting.items() if count == max(fitting.values())]
    best = [at for at in best if extent[at] == max(extent[best])]
    top = best[-1]
    while top - 1 in best and _adjacent(cells, top):
        top -= 1
    return top


def _numbers_are_names(cells: Cells, numeric: np.ndarray) -> bool:
    """Whether a first row that is mostly numbers stands apart from the rows below it."""
    if cells.height < 2:
        return False
    row, below = cells.row(0), cells.rows(slice(1, None))
    holds = cells.kind[0] == NUMBER
    names = [name for name, number in zip(row, holds, strict=True) if number]
    corner = int(np.argmax(below.count(EMPTY, 0) < below.height))
    if _CORNER.fullmatch(row[corner]) or (not row[corner] and not numeric[corner]):
        return True
    if any(re.fullmatch(r"0\d+", name) for name in names) and not _padded(below, holds):
        return True
    whole = all(_NUMBERING.fullmatch(name) for name in names) and len(set(names)) == len(names)
    if not whole:
        # A word over a column of dates or row numbers is a name, whatever follows it.
        digits = [any(map(str.isdigit, text)) for text in cells.text(slice(4), corner)]
        return bool(row[corner]) and not digits[0] and all(digits[1:]) and _is_key(below, corner)
    if (cells.kind[0] == TEXT)[numeric].any():
        return True
    counting = len(names) > 1 and (np.diff(cells.value[0, holds]) == 1).all()
    if counting and (len(names) >= 5 or not row[corner] or 1800 < int(names[0]) < 2100):
        return True
    values = below.value[:200, holds]
    values = values[np.isfinite(values)]
    if not row[corner] and _is_key(below, corner):
        return True
    # Whole numbers over fractions: very unlikely as data, unless they are few and small.
    fractions = np.mean(values != np.round(values)) if len(values) else 0
    far = len(values) and np.abs(cells.value[0, holds]).min() > 10 * np.abs(values).max()
    from_zero = counting and names[0] == "0"
    return bool((fractions > 0.95 and len(names) >= 4) or (fractions > 0.5 and (far or from_zero)))


def _padded(cells: Cells, columns: np.ndarray) -> bool:
    return any(re.fullmatch(r"0\d+", text) for text in cells.text(slice(5), columns))


def _is_key(cells: Cells, column: int) -> bool:
    """Whether a column is text or counts its rows."""
    return bool(
        (cells.kind[:, column] == TEXT).all() or (np.diff(cells.value[:, column]) == 1).all()
    )


def _is_annotation(cells: Cells, row: int, numeric: np.ndarray) -> bool:
    kinds = cells.kind[row, numeric]
    return not (kinds == NUMBER).any() and np.mean(kinds == TEXT) > 0.6


def _find_end(
    body: Cells, numeric: np.ndarray, unit: str, options: ReadOptions, found: Findings
) -> int:
    end = body.height
    if options.skip_footer is not None:
        end = max(0, end - options.skip_footer)
    else:
        while end > 1 and _is_footer(body, end - 1, numeric):
            end -= 1
    found.used["skip_footer"] = body.height - end
    if end < body.height:
        found.note(
            f"Set aside {counted(body.height - end, unit)} under the table, starting with "
            f"{_opening(body, end)}. The skip_footer option changes that."
        )
    return end


def _is_footer(body: Cells, row: int, numeric: np.ndarray) -> bool:
    kinds = body.kind[row]
    opening = body.text(row, int(np.argmax(kinds != EMPTY)))[0]
    if _SUMMARY.fullmatch(opening):
        return not any(_SUMMARY.fullmatch(text) for text in body.text(0, slice(2)))
    if kinds[np.argmax(kinds != EMPTY)] != TEXT:
        return False
    if not ((kinds == NUMBER) | (kinds == MISSING)).any():
        return True
    # Prose that was split at its spaces or commas can hold a number, but does not fill the row.
    words, numbers = (kinds[numeric] == TEXT).sum(), (kinds[numeric] == NUMBER).sum()
    return bool(words > numbers and body.lengths[row] != body.lengths[0])


def _without_repeats(frame: Frame, found: Findings) -> Frame:
    """Files that were joined end to end repeat their header."""
    body, repeats = frame.body, np.zeros(frame.body.height, bool)
    for at in np.flatnonzero(body.count(NUMBER, 1) == 0):
        repeats[at] = body.row(at) == frame.header
    if repeats.any():
        found.note(f"Skipped {counted(int(repeats.sum()), 'repeat')} of the header.")
    return replace(frame, body=body.rows(~repeats))


def _align(frame: Frame, typed: int, found: Findings) -> Frame:
    """Match the header to the body. `typed` is how many cells the header's own line had."""
    header, body = frame.header or [], frame.body
    named = max((at + 1 for at, name in enumerate(header) if name), default=0)
    extent = _extent(body)
    longer = extent > named
    if not longer.any():
        return frame
    if extent.max() == named + 1 and header[0] and longer.mean() > 0.5:
        first = body.column(0)
        unique = len(set(first)) == len(first) and all(first)
        whole = bool((body.value[:, 0] == np.round(body.value[:, 0])).all())
        text = not numeric_columns(body)[0] and not _CORNER.fullmatch(header[0])
        if (text and (unique or typed == named)) or (typed == named and unique and whole):
            found.note(
                "The header is one cell short, as R writes it, so the first column names the rows."
            )
            moved = [["", *row[:-1]] for row in frame.annotations]
            return replace(frame, header=["", *header[:-1]], annotations=moved)
    if frame.unit == "line" and (over := extent > typed).any():
        at = int(over.argmax())
        raise NeedsOption(
            f"Line {body.lines[at]:,} has {extent[at]:,} cells, and the header has {typed:,}. "
            "Look for a stray separator or a decimal comma outside quotation marks, or set the "
            "separator or skip_rows option.",
            "separator",
        )
    return frame


def _without_blank_columns(frame: Frame) -> Frame:
    keep = (frame.body.kind != EMPTY).any(axis=0)
    if frame.header:
        keep |= np.array([bool(name) for name in frame.header])
    if keep.all():
        return frame
    kept = np.flatnonzero(keep)
    return replace(
        frame,
        header=frame.header and [frame.header[at] for at in kept],
        body=frame.body.columns(kept),
        annotations=[[row[at] for at in kept] for row in frame.annotations],
    )
