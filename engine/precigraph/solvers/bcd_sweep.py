"""One sweep of block coordinate ascent on log det W over the dual box.

The best column j of W, given the rest, is W β for the β that solves the lasso

    minimise  ½ βᵀ W β − S_jᵀ β + λ Σ_i w_ij |β_i|,  with β_j = 0, and β ≥ 0 under MTP2.

Column j of the precision matrix is then (−β, 1) / (W_jj − βᵀ W β). Each lasso is solved on a
working set, from a gathered copy of that block of W, so a sweep costs p times the number of edges.
"""

from collections.abc import Callable

import numpy as np
from numba import njit
from scipy import sparse

from precigraph.linalg import Array
from precigraph.models.box import BoxProblem, positive

_FAST = {"contract", "reassoc", "nsz", "arcp"}
# The arithmetic that one call of the kernel may do before Python gets to check for a Stop.
_WORK_PER_CALL = 2e8


class Sweeper:
    """W, and each column's coefficients: row j of `index` and `beta` holds `count[j]` of them."""

    def __init__(
        self, problem: BoxProblem, lam: float, W: Array, X: sparse.csr_array | None
    ) -> None:
        self.problem, self.lam, self.W = problem, positive(lam), W
        p = problem.size
        self.count = np.zeros(p, dtype=np.int64)
        # W_jj − βᵀ W β, which is 1 / X_jj.
        self.schur = W.diagonal().copy()
        width = min(p, 32 if X is None else 2 * int(np.diff(X.indptr).max()) + 16)
        self.index, self.beta = np.zeros((p, width), dtype=np.int64), np.zeros((p, width))
        if X is not None:
            rows = (X.indptr.astype(np.int64), X.indices.astype(np.int64), X.data.copy())
            _load(*rows, problem.weights, problem.nonpositive, self.index, self.beta, self.count)

    def sweep(self, accuracy: float, expired: Callable[[], bool], omega: float = 1.0) -> float:
        """Update every column, and return the largest change in W, or ∞ if W is not definite."""
        problem, column, change = self.problem, 0, 0.0
        while column < problem.size:
            box = (problem.S, problem.weights, self.lam, problem.nonpositive)
            state = (self.W, self.index, self.beta, self.count, self.schur)
            column, moved, full = _sweep(*box, *state, column, accuracy, omega)
            change = max(change, moved)
            if full:
                extra = ((0, 0), (0, min(self.index.shape[1], problem.size - self.index.shape[1])))
                self.index, self.beta = np.pad(self.index, extra), np.pad(self.beta, extra)
            if np.isinf(change) or (column < problem.size and expired()):
                break
        return change

    def precision(self) -> sparse.csr_array:
        """The two estimates of each entry, averaged; zero unless both columns keep the pair."""
        indptr, indices, values = _assemble(self.index, self.beta, self.count, self.schur)
        return sparse.csr_array((values, indices, indptr), shape=self.W.shape)


@njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
def _sweep(
    S: Array,
    weights: Array,
    lam: float,
    nonpositive: bool,
    W: Array,
    index: Array,
    beta: Array,
    count: Array,
    schur: Array,
    first: int,
    accuracy: float,
    omega: float,
) -> tuple[int, float, bool]:
    """Update columns from `first` on. Return the next one, the change, and whether room ran out."""
    p, room = index.shape
    members, b = np.empty(room, np.int64), np.empty(room)
    scratch = np.empty((4, room))
    gathered, factor = np.empty(room * room), np.empty(room * room)
    active = np.empty(room, np.int64)
    w, excess = np.empty(p), np.empty(p)
    upper = np.inf if nonpositive else 1.0
    change, work = 0.0, 0.0
    for j in range(first, p):
        if work > _WORK_PER_CALL:
            return j, change, False
        s, weight, old = S[j], weights[min(j, len(weights) - 1)], W[j]
        k = count[j]
        for a in range(k):
            members[a], b[a] = index[j, a], beta[j, a]
        for attempt in range(100):
            G = gathered[: k * k].reshape(k, k)
            pull, bound = scratch[0], scratch[1]
            for a in range(k):
                row = W[members[a]]
                total = 0.0
                for c in range(k):
                    value = row[np.uint64(members[c])]
                    G[a, c] = value
                    total += value * b[c]
                pull[a], bound[a] = s[members[a]] - total, lam * weight[members[a]]
            if not _lasso(G, pull, bound, b, nonpositive, accuracy, active, factor, scratch[2]):
                return j, np.inf, False
            work += k * (p + k * k / 4) + 10 * p
            kept = 0
            for a in range(k):
                if b[a] != 0.0:
                    members[kept], b[kept] = members[a], b[a]
                    kept += 1
            k = kept
            _combine(W, members, b, k, w)
            w[j] = old[j]
            # Entries of the column that leave the box are the ones missing from the working set.
            broken = 0
            for i in range(p):
                gap = s[i] - w[i]
                excess[i] = (gap if nonpositive else abs(gap)) - lam * weight[i]
                broken += excess[i] > accuracy + 1e-13
            if broken == 0:
                break
            excess[j] = 0.0
            for a in range(k):
                excess[members[a]] = 0.0
            k = _admit(excess, accuracy + 1e-13, members, b, k)
            if k < 0:
                return j, change, True
            if k == kept or attempt == 99:
                k = kept
                break
        remainder = old[j]
        for a in range(k):
            index[j, a], beta[j, a] = members[a], b[a]
            remainder -= b[a] * w[members[a]]
        if not remainder > 0.0:
            return j, np.inf, False
        count[j], schur[j] = k, remainder
        for a in range(k):
            scratch[0, a] = w[members[a]]
        diagonal = old[j]
        squares = 0.0
        for i in range(p):
            step = w[i] - old[i]
            squares += step * step
            limit = lam * weight[i]
            old[i] = min(max(old[i] + omega * step, s[i] - limit), s[i] + upper * limit)
        change = max(change, np.sqrt(squares))
        old[j] = diagonal
        for a in range(k):
            old[members[a]] = scratch[0, a]
        for i in range(p):
            W[i, j] = old[i]
    return p, change, False


@njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
def _combine(W: Array, members: Array, b: Array, k: int, w: Array) -> None:
    """w = Σ b_a W[members_a], four rows at a time."""
    p = len(w)
    for i in range(p):
        w[i] = 0.0
    for a in range(0, k - 3, 4):
        r0, r1, r2, r3 = W[members[a]], W[members[a + 1]], W[members[a + 2]], W[members[a + 3]]
        b0, b1, b2, b3 = b[a], b[a + 1], b[a + 2], b[a + 3]
        for i in range(p):
            w[i] += b0 * r0[i] + b1 * r1[i] + b2 * r2[i] + b3 * r3[i]
    for a in range(k - k % 4, k):
        r0, b0 = W[members[a]], b[a]
        for i in range(p):
            w[i] += b0 * r0[i]


@njit(cache=True, nogil=True, error_model="numpy")
def _admit(excess: Array, floor: float, members: Array, b: Array, k: int) -> int:
    """Append the worst offenders to the working set. Return its size, or −1 if it has no room."""
    most = k + max(8, k // 2)
    size = k
    for i in range(len(excess)):
        if excess[i] <= floor:
            continue
        if size < most:
            if size == len(members):
                return -1
            size += 1
        # Insertion sort, largest first, with the offence held in b for now.
        place = size - 1
        while place > k and b[place - 1] < excess[i]:
            members[place], b[place] = members[place - 1], b[place - 1]
            place -= 1
        members[place], b[place] = i, excess[i]
        if size == most:
            floor = b[size - 1]
    for a in range(k, size):
        b[a] = 0.0
    return size


@njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
def _lasso(
    G: Array,
    pull: Array,
    bound: Array,
    b: Array,
    nonnegative: bool,
    accuracy: float,
    active: Array,
    factor: Array,
    step: Array,
) -> bool:
    """Solve the lasso in place, where pull = S_j − G b. False if G is not positive definite.

    Coordinate descent settles the signs, and a direct solve on them finishes the job: strongly
    correlated neighbours would take coordinate descent alone hundreds of passes.
    """
    k = len(G)
    for attempt in range(50 + 5 * k):
        largest = 0.0
        for a in range(k):
            z = pull[a] + G[a, a] * b[a]
            new = max(z - bound[a], 0.0) if nonnegative else z - min(max(z, -bound[a]), bound[a])
            delta = new / G[a, a] - b[a]
            if delta != 0.0:
                b[a] = new / G[a, a]
                largest = max(largest, abs(delta))
                for c in range(k):
                    pull[c] -= delta * G[a, c]
        if largest <= accuracy + 1e-14:
            return True
        if attempt < k // 16:
            continue
        m = 0
        for a in range(k):
            if b[a] != 0.0:
                active[m], step[m] = a, pull[a] - np.sign(b[a]) * bound[a]
                m += 1
        if not _solve(G, active, m, factor[: m * m].reshape(m, m), step):
            return False
        length, blocking = 1.0, -1
        for c in range(m):
            a = active[c]
            signed = nonnegative or bound[a] > 1e-100
            if signed and b[a] * (b[a] + length * step[c]) < 0.0:
                length, blocking = -b[a] / step[c], a
        for c in range(m):
            a, delta = active[c], length * step[c]
            b[a] = 0.0 if a == blocking else b[a] + delta
            for i in range(k):
                pull[i] -= delta * G[a, i]
        if blocking < 0 and m == k:
            return True
    return True


@njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
def _solve(G: Array, active: Array, m: int, L: Array, x: Array) -> bool:
    """Overwrite x with G[active, active]⁻¹ x by Cholesky. L's diagonal holds reciprocals."""
    for a in range(m):
        row, source = L[a], G[active[a]]
        for c in range(a + 1):
            total, other = source[active[c]], L[c]
            for i in range(c):
                total -= row[i] * other[i]
            if c < a:
                row[c] = total * other[c]
            elif total > 0.0:
                row[a] = 1.0 / np.sqrt(total)
            else:
                return False
        total = x[a]
        for i in range(a):
            total -= row[i] * x[i]
        x[a] = total * row[a]
    for a in range(m - 1, -1, -1):
        x[a] *= L[a, a]
        solved = x[a]
        for i in range(a):
            x[i] -= solved * L[a, i]
    return True


@njit(cache=True, nogil=True)
def _load(
    indptr: Array,
    indices: Array,
    values: Array,
    weights: Array,
    nonpositive: bool,
    index: Array,
    beta: Array,
    count: Array,
) -> None:
    """Take the coefficients from a precision matrix, less any that this problem rules out."""
    for j in range(len(count)):
        diagonal = 1.0
        for entry in range(indptr[j], indptr[j + 1]):
            if indices[entry] == j:
                diagonal = values[entry]
        for entry in range(indptr[j], indptr[j + 1]):
            i, x = indices[entry], values[entry]
            allowed = weights[min(j, len(weights) - 1), i] < np.inf and not (nonpositive and x > 0)
            if i != j and allowed:
                index[j, count[j]], beta[j, count[j]] = i, -x / diagonal
                count[j] += 1


@njit(cache=True, nogil=True)
def _assemble(index: Array, beta: Array, count: Array, schur: Array) -> tuple[Array, Array, Array]:
    p = len(count)
    # The transpose comes out sorted by a counting sort; each of its rows then meets its twin.
    starts = np.zeros(p + 1, np.int64)
    for j in range(p):
        starts[j + 1] += 1
        for a in range(count[j]):
            starts[index[j, a] + 1] += 1
    for j in range(p):
        starts[j + 1] += starts[j]
    indices, values, filled = np.empty(starts[p], np.int64), np.empty(starts[p]), starts.copy()
    for j in range(p):
        indices[filled[j]], values[filled[j]] = j, 1.0 / schur[j]
        filled[j] += 1
        for a in range(count[j]):
            i = index[j, a]
            indices[filled[i]], values[filled[i]] = j, -beta[j, a] / schur[j]
            filled[i] += 1
    indptr, twin, size = np.zeros(p + 1, np.int64), np.zeros(p), 0
    for j in range(p):
        twin[j] = 1.0 / schur[j]
        for a in range(count[j]):
            twin[index[j, a]] = -beta[j, a] / schur[j]
        for entry in range(starts[j], starts[j + 1]):
            i = indices[entry]
            if twin[i] * values[entry] > 0.0:
                indices[size], values[size] = i, (twin[i] + values[entry]) / 2
                size += 1
        twin[j] = 0.0
        for a in range(count[j]):
            twin[index[j, a]] = 0.0
        indptr[j + 1] = size
    return indptr, indices[:size], values[:size]
