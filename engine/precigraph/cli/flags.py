"""The options of `precigraph fit`, as a table.

An option is named after the library's keyword, and one that is not given is None, so that every
default is the library's own. Values are checked there too.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

import typer

from precigraph.data.reading import options as reading

F = TypeVar("F", bound=Callable[..., None])


class Flag(NamedTuple):
    """`spelling` is only needed where it is not the keyword with dashes."""

    kind: Any
    metavar: str | None
    help: str
    spelling: str | None = None


MAIN = {
    "sample": Flag(str, "NAME", "stocks, blood-cells, leukemia, animals, personality or concepts."),
    "model": Flag(str, "NAME", "glasso (the default), mtp2, group, dtrace or multitask."),
    "solver": Flag(str, "NAME", "auto (the default), or one of the model's solvers, such as quic."),
    "lam": Flag(float, "X", "The penalty λ. Larger gives fewer edges.", "--lambda"),
    "select": Flag(str, "RULE", "ebic (the default; cv for dtrace), cv, stars or modularity."),
    "out": Flag(Path, "DIR", "Write every export to this folder."),
    "quiet": Flag(bool, None, "Print warnings and errors, but no notes or progress."),
}

_READING_KINDS = {
    **dict.fromkeys(("skip_rows", "skip_footer", "n_samples"), (int, "N")),
    **dict.fromkeys(("comments", "header", "sort_dates"), (bool, None)),
    **dict.fromkeys(("ignore_columns", "keep_columns", "missing_values"), (list[str], "A,B")),
    **dict.fromkeys(("labels", "sample_labels"), (Path, "FILE")),
}


def _reading_flag(name: str) -> Flag:
    kind, metavar = _READING_KINDS.get(name, (str, "TEXT"))
    dashed = name.replace("_", "-")
    hint = " '' says there is none." if name in ("id_column", "label_column") else ""
    hint = f" ({' or '.join(reading.CHOICES[name])})" if name in ("kind", "orientation") else hint
    spelling = f"--{dashed}/--no-{dashed}" if kind is bool else None
    return Flag(kind, metavar, reading.HELP[name] + hint, spelling)


READING = {name: _reading_flag(name) for name in reading.OPTION_NAMES}

PREPARATION = {
    "transform": Flag(str, "NAME", "none, log-returns or log1p."),
    "correlation": Flag(str, "NAME", "pearson, normal-scores, spearman or kendall."),
    "missing": Flag(str, "HOW", "auto, drop-rows, drop-variables, pairwise or impute."),
    "clip": Flag(float, "K", "Pull values in to K standard deviations from the mean."),
    "remove": Flag(str, "NAME", "Regress out none, market or first-pc."),
    "top": Flag(int, "K", "Keep the K variables of largest variance."),
    "keep_labels": Flag(list[str], "A,B", "Keep the variables with these labels."),
    "keep_sample_labels": Flag(list[str], "A,B", "Keep the samples with these labels."),
    "start": Flag(str, "DATE", "Keep the samples from this day, such as 2020-01-31."),
    "end": Flag(str, "DATE", "Keep the samples up to this day."),
    "standardize": Flag(bool, None, "Scale to unit variance.", "--standardize/--no-standardize"),
}

MODEL = {
    "penalize_diagonal": Flag(bool, None, "glasso, group: penalise the diagonal too."),
    "eigenvalue_bounds": Flag(tuple[float, float], "LOW HIGH", "glasso: bound the eigenvalues."),
    "groups": Flag(
        str, "KIND", "group: labels, communities, clusters, diagonals, columns or a matrix file."
    ),
    "norm": Flag(str, "Q", "group, multitask: 1, 2 or inf."),
    "group_weights": Flag(str, "HOW", "group: size or equal."),
    "constraints": Flag(Path, "FILE", "group: linear constraints on the entries, as JSON."),
    "relaxed": Flag(bool, None, "dtrace: refit the chosen edges without the penalty."),
    "positive_definite": Flag(bool, None, "dtrace: shift the diagonal where that is needed."),
}

ZEROS = {
    "zeros": Flag(list[Path], "FILE", "Forbid the pairs of names in this file."),
    "forbid": Flag(list[str], "A,B", "Forbid the link between two variables."),
    "forbid_between": Flag(list[str], "A,B", "Forbid all links between two labels."),
    "forbid_within": Flag(list[str], "LABEL", "Forbid all links within a label."),
    "forbid_below": Flag(float, "X", "Forbid pairs no larger than X in the unpenalised MTP2 fit."),
}

WEIGHTS = {
    "weights": Flag(str, "FILE", "A list of name, name, weight; a matrix; or the word adaptive."),
    "weight_within": Flag(float, "W", "The penalty's weight on pairs that share a label."),
    "weight_between": Flag(float, "W", "The penalty's weight on all other pairs."),
}

GRID = {
    "n_lambdas": Flag(int, "N", "Points on the path. Default: 30."),
    "min_ratio": Flag(float, "X", "End the path at X times the λ of the empty graph."),
    "max_edges": Flag(int, "N", "End the path at the first point with N edges."),
}

SOLVING = {
    "tol": Flag(float, "X", "The largest residual that counts as converged."),
    "max_iter": Flag(int, "N", "The most iterations for each λ."),
    "max_time": Flag(float, "SECONDS", "The most time for each λ."),
}

# Each rule's own options.
RULES = {
    "ebic": {"gamma": Flag(float, "X", "ebic: the extra charge for an edge. Default: 0.5.")},
    "cv": {
        "folds": Flag(int, "N", "cv: the number of folds. Default: 5."),
        "one_se": Flag(bool, None, "cv: the sparsest λ within one standard error of the best."),
    },
    "stars": {
        "beta": Flag(float, "X", "stars: the limit on instability. Default: 0.05."),
        "subsamples": Flag(int, "N", "stars: the number of subsamples. Default: 20."),
    },
}
EXTEND = {"extend": Flag(bool, None, "Lengthen the path while the choice is at one of its ends.")}

CHECKING = {
    "bootstrap": Flag(int, "N", "Give each edge's frequency and interval in N resamples."),
    "level": Flag(float, "X", "The coverage of bootstrap intervals. Default: 0.95."),
    "block": Flag(int, "N", "Resample runs of N rows. Default: ∛n for a time series, else 1."),
    "refit": Flag(bool, None, "Add each edge's value when refitted without the penalty."),
    "reference": Flag(Path, "FILE", "Score the network against this list of true edges."),
}

WORKERS = {
    "seed": Flag(int, "N", "The seed for resampling. Default: 0."),
    "n_jobs": Flag(int, "N", "How many cores resampling may use. Default: all.", "--jobs"),
    "scheduler": Flag(str, "ADDRESS", "Resample on the Dask cluster at this address."),
}

_PANELS = {
    None: MAIN,
    "Reading a file (each overrides a guess)": READING,
    "Preparation": PREPARATION,
    "Model": MODEL,
    "Prior knowledge (--zeros and --forbid… can be repeated)": ZEROS | WEIGHTS,
    "Path and solver": GRID | SOLVING,
    "Choosing λ": {name: flag for own in RULES.values() for name, flag in own.items()} | EXTEND,
    "Trusting edges": CHECKING | WORKERS,
}
_ALL = {name: flag for flags in _PANELS.values() for name, flag in flags.items()}


def spelled(name: str) -> str:
    """An option as it is typed."""
    return (_ALL[name].spelling or f"--{name.replace('_', '-')}").split("/")[0]


def among(given: dict[str, Any], names: Any) -> dict[str, Any]:
    """Those of the given options that are in one part of the table."""
    return {name: value for name, value in given.items() if name in names}


def with_fit_flags(command: F) -> F:
    """Give a function of `**flags` the signature from which Typer builds these options."""
    file = typer.Argument(metavar="FILE", help="A table of samples, or a covariance matrix.")
    hints: dict[str, Any] = {"file": Annotated[Path | None, file]}
    for panel, flags in _PANELS.items():
        for name, flag in flags.items():
            option = typer.Option(
                flag.spelling or spelled(name),
                metavar=flag.metavar or " ",
                help=flag.help,
                rich_help_panel=panel,
                show_default=False,
            )
            hints[name] = Annotated[flag.kind | None, option]
    parameters = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)
        for name, hint in hints.items()
    ]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = hints
    return command
