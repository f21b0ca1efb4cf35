"""Known zeros and penalty weights, resolved against the names and labels of a dataset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from precigraph.data.dataset import Dataset
from precigraph.errors import InputError
from precigraph.linalg import Array
from precigraph.models.prior_rules import (
    BelowThreshold,
    Between,
    LabelWeights,
    Within,
    check_number,
    frozen_weights,
    frozen_zeros,
)


@dataclass(frozen=True, eq=False)
class Prior:
    """Weights and known zeros on one dataset, given out in tiles so that no p × p is needed.

    A tile starts from `matrix`, `pilot` or `by_label`, whichever is set; the rest overwrite it.
    """

    size: int
    # The weights of the diagonal, for models that penalise it.
    diagonal: Array
    matrix: Array | None = None
    # |X̂| for adaptive weights.
    pilot: sparse.csr_array | None = None
    # Each variable's label as a number, and a label × label table of factors, ∞ where forbidden.
    by_label: tuple[Array, Array] | None = None
    # (i, j, weight) in both orders, applied in turn.
    pairs: tuple[tuple[Array, Array, Array], ...] = ()
    mask: Array | None = None
    # If set, every pair outside its pattern is forbidden.
    allowed: sparse.csr_array | None = None
    has_unpenalised: bool = False
    forbid_penalised: bool = False
    notes: tuple[str, ...] = ()

    @staticmethod
    def resolve(data: Dataset, weights: Any, zeros: Any) -> Prior:
        prior = Prior(data.n_variables, np.ones(data.n_variables))
        prior = _with_weights(prior, data, frozen_weights(weights))
        return _with_zeros(prior, data, frozen_zeros(zeros))

    @property
    def uniform(self) -> bool:
        """Whether every pair is allowed and weighs 1."""
        parts = (self.matrix, self.pilot, self.by_label, self.mask, self.allowed)
        return not self.pairs and all(part is None for part in parts)

    def block(self, rows: Array | slice, columns: Array | slice) -> Array:
        """The weights of these pairs, ∞ where forbidden. An entry with i = j is 1."""
        rows, columns = np.arange(self.size)[rows], np.arange(self.size)[columns]
        if self.matrix is not None:
            tile = self.matrix[np.ix_(rows, columns)]
        elif self.pilot is not None:
            tile = 1.0 / (self.pilot[rows][:, columns].toarray() + 0.001)
        else:
            tile = np.ones((len(rows), len(columns)))
        row_of, column_of = np.full((2, self.size), -1)
        row_of[rows], column_of[columns] = np.arange(len(rows)), np.arange(len(columns))
        for i, j, values in self.pairs:
            inside = (row_of[i] >= 0) & (column_of[j] >= 0)
            tile[row_of[i[inside]], column_of[j[inside]]] = values[inside]
        if self.by_label is not None:
            codes, table = self.by_label
            factors = table[codes[rows]][:, codes[columns]]
            np.multiply(tile, factors, out=tile, where=np.isfinite(factors) & np.isfinite(tile))
            tile[np.isinf(factors)] = np.inf
        if self.mask is not None:
            tile[self.mask[np.ix_(rows, columns)]] = np.inf
        if self.allowed is not None:
            tile[~self.allowed[rows][:, columns].toarray()] = np.inf
        if self.forbid_penalised:
            tile[tile > 0] = np.inf
        both = np.flatnonzero((row_of >= 0) & (column_of >= 0))
        tile[row_of[both], column_of[both]] = 1.0
        return tile


def _with_weights(prior: Prior, data: Dataset, weights: Any) -> Prior:
    if weights is None:
        return prior
    if isinstance(weights, str):
        return _with_pilot(prior, data, adaptive=True)
    if isinstance(weights, LabelWeights):
        codes, table = _label_table(prior, data, "Weights within and between labels")
        table[:] = weights.between
        np.fill_diagonal(table, weights.within)
        return replace(prior, by_label=(codes, table), has_unpenalised=bool((table == 0).any()))
    if isinstance(weights, np.ndarray):
        _check_weight_matrix(weights, data)
        unpenalised = np.count_nonzero(weights == 0) > np.count_nonzero(weights.diagonal() == 0)
        return replace(
            prior,
            matrix=(weights + weights.T) / 2,
            diagonal=weights.diagonal().copy(),
            has_unpenalised=bool(unpenalised),
        )
    i, j = _positions(data, weights, "weights")
    values = np.array([weight for _, _, weight in weights], dtype=float)
    seen: dict[tuple[int, int], float] = {}
    for a, b, weight in zip(i.tolist(), j.tolist(), values.tolist(), strict=True):
        if (other := seen.setdefault((min(a, b), max(a, b)), weight)) != weight:
            raise _asymmetric(data, a, b, other, weight)
    diagonal = prior.diagonal.copy()
    diagonal[i[i == j]] = values[i == j]
    return replace(
        prior,
        diagonal=diagonal,
        pairs=((i, j, values), (j, i, values)),
        has_unpenalised=bool((values[i != j] == 0).any()),
    )


def _with_zeros(prior: Prior, data: Dataset, zeros: Any) -> Prior:
    if zeros is None:
        return prior
    if isinstance(zeros, np.ndarray):
        _check_shape(zeros, data, "zeros")
        _check_off_diagonal(data, np.flatnonzero(zeros.diagonal()))
        return replace(prior, mask=zeros | zeros.T)
    if pairs := [item for item in zeros if isinstance(item, tuple)]:
        i, j = _positions(data, pairs, "known zeros")
        _check_off_diagonal(data, i[i == j])
        never = np.full(len(i), np.inf)
        prior = replace(prior, pairs=(*prior.pairs, (i, j, never), (j, i, never)))
    if rules := [item for item in zeros if isinstance(item, Between | Within)]:
        codes, table = _label_table(prior, data, "Rules on labels")
        labels = {label: code for code, label in enumerate(dict.fromkeys(data.labels or ()))}
        for rule in rules:
            ends = (rule.label,) * 2 if isinstance(rule, Within) else (rule.first, rule.second)
            _check_known([str(end) for end in ends], labels, "label", "known zeros")
            a, b = labels[str(ends[0])], labels[str(ends[1])]
            table[a, b] = table[b, a] = np.inf
        prior = replace(prior, by_label=(codes, table))
    if cuts := [item.threshold for item in zeros if isinstance(item, BelowThreshold)]:
        prior = _with_pilot(prior, data, threshold=max(cuts))
    return prior


def _with_pilot(
    prior: Prior, data: Dataset, adaptive: bool = False, threshold: float = 0.0
) -> Prior:
    # The pilot is itself a fit, so its module depends on this one.
    from precigraph.models.pilot import pilot_fit

    magnitude, notes = pilot_fit(data)
    prior = replace(prior, notes=notes)
    return (
        replace(prior, pilot=magnitude)
        if adaptive
        else replace(prior, allowed=magnitude > threshold)
    )


def _label_table(prior: Prior, data: Dataset, what: str) -> tuple[Array, Array]:
    if data.labels is None:
        raise InputError(f"{what} need labels, and these variables have none. Add a label file.")
    codes, labels = pd.factorize(np.array(data.labels, dtype=object))
    return prior.by_label or (codes, np.ones((len(labels), len(labels))))


def _positions(data: Dataset, rows: Sequence[tuple[Any, ...]], where: str) -> tuple[Array, Array]:
    """The two variables of each row. A whole number that is nobody's name is a position."""
    index = {name: i for i, name in enumerate(data.names)}

    def name_of(end: Any) -> str:
        positional = (
            isinstance(end, Integral) and str(end) not in index and 0 <= int(end) < len(index)
        )
        return data.names[end] if positional else str(end)

    names = [name_of(end) for row in rows for end in row[:2]]
    _check_known(names, index, "variable", where)
    ends = np.array([index[name] for name in names])
    return ends[0::2], ends[1::2]


def _check_known(wanted: list[str], known: Mapping[str, int], kind: str, where: str) -> None:
    unknown = list(dict.fromkeys(name for name in wanted if name not in known))
    if not unknown:
        return
    folded = {name.casefold(): name for name in known}
    described = []
    for name in unknown[:5]:
        near = [folded[match] for match in get_close_matches(name.casefold(), folded, 3, 0.5)]
        described.append(f"{name!r}" + (f" (nearest: {', '.join(near)})" if near else ""))
    more = f" and {len(unknown) - 5} more" if len(unknown) > 5 else ""
    raise InputError(
        f"The {where} name a {kind} that is not in the data: {'; '.join(described)}{more}. "
        "Correct the name, or remove that entry."
    )


def _check_shape(matrix: Array, data: Dataset, argument: str) -> None:
    if len(matrix) != (p := data.n_variables):
        raise InputError(
            f"The {argument} matrix is {len(matrix)} × {len(matrix)}, but the data has {p} "
            "variables. Give a row and a column for each, or list pairs by name. "
            "The data's notes name any variable that was dropped."
        )


def _check_off_diagonal(data: Dataset, positions: Array) -> None:
    if len(positions):
        raise InputError(
            f"The known zeros pair {data.names[positions[0]]!r} with itself, but the diagonal of "
            "a precision matrix is never zero. Remove that entry."
        )


def _check_weight_matrix(weights: Array, data: Dataset) -> None:
    _check_shape(weights, data, "weights")
    for i, j in np.argwhere(~(np.isfinite(weights) & (weights >= 0)))[:1]:
        check_number(float(weights[i, j]), f"The weight of {data.names[i]} and {data.names[j]}")
    for i, j in np.argwhere(~np.isclose(weights, weights.T, rtol=1e-9, atol=0))[:1]:
        raise _asymmetric(data, i, j, weights[i, j], weights[j, i])


def _asymmetric(data: Dataset, i: int, j: int, one: float, other: float) -> InputError:
    return InputError(
        f"The weights are not symmetric: {data.names[i]} and {data.names[j]} have both {one:g} "
        f"and {other:g}. Give each pair one weight."
    )
