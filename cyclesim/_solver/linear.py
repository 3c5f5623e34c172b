"""Factoring a block's Jacobian: dense if it is small, and otherwise sparse with the channel flows taken out first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import linalg

from .._equations.layout import Floats, Indices, Mask
from .._equations.rows import Block

Solve = Callable[[Floats], Floats]
Factor = Callable[[Floats], Solve | None]
"""From a Jacobian's entries to a function that solves with it; None if it is singular."""
LARGEST_DENSE = 99
"""OpenBLAS shares a larger matrix among threads, which on a busy machine wait for each other for milliseconds."""
_LARGEST_DENSE_PRODUCT = 60
"""The same for a product."""


class Diagonal(NamedTuple):
    """For each row of the system its natural variable, or −1; and whether that may be eliminated first."""

    partner: Indices
    is_pivot: Mask


def factoring(block: Block, diagonal: Diagonal) -> Factor:
    size = len(block.rows)
    if size <= LARGEST_DENSE:
        return _Dense(block.entry_row, block.entry_column, size)
    column_at = np.full(max(block.variables.max(), diagonal.partner.max()) + 2, -1)
    column_at[block.variables] = np.arange(size)
    partner = column_at[diagonal.partner[block.rows]]
    if (partner >= 0).mean() < 0.7:
        return _Sparse(block.entry_row, block.entry_column, size)
    pivots = _usable(block, partner, diagonal.is_pivot[block.rows] & (partner >= 0))
    partner[partner < 0] = _others(partner[partner >= 0], size)
    return _SchurComplement(block, partner, pivots)


class _Dense:
    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        self._places, self._size = columns * size + rows, size

    def __call__(self, entries: Floats) -> Solve | None:
        matrix = np.bincount(self._places, entries, self._size**2).reshape(self._size, self._size).T
        factors, pivots, fault = lapack.dgetrf(matrix, overwrite_a=True)
        return None if fault else lambda right: lapack.dgetrs(factors, pivots, right)[0]


class _Pattern:
    """A sparse matrix whose entries come again and again in the same order."""

    def __init__(self, rows: Indices, columns: Indices, shape: tuple[int, int]) -> None:
        places, self._slots = _distinct(columns * shape[0] + rows)
        starts = np.searchsorted(places, np.arange(shape[1] + 1) * shape[0])
        structure = (places % shape[0]).astype(np.int32), starts.astype(np.int32)
        self._matrix = sparse.csc_array((np.zeros(len(places)), *structure), shape=shape)

    def __call__(self, entries: Floats) -> sparse.csc_array:
        """The same object each time, with new values."""
        self._matrix.data = np.bincount(self._slots, entries)
        return self._matrix


def _distinct(keys: Indices) -> tuple[Indices, Indices]:
    """As `np.unique` with its inverse. Sorting each key with its position packed in is thrice as quick as `argsort`."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 62:
        return np.unique(keys, return_inverse=True)
    packed = keys << bits | np.arange(len(keys))
    packed.sort()
    ordered, inverse = packed >> bits, np.empty(len(keys), np.intp)
    is_new = np.append(True, ordered[1:] != ordered[:-1])[: len(keys)]
    inverse[packed & ((1 << bits) - 1)] = np.cumsum(is_new) - 1
    return ordered[is_new], inverse


class _Sparse:
    """The order that keeps the factors sparse is searched for once, and then kept."""

    def __init__(self, rows: Indices, columns: Indices, size: int, symmetric: bool = False) -> None:
        self._rows, self._columns, self._size, self._symmetric = rows, columns, size, symmetric
        self._pattern = _Pattern(rows, columns, (size, size))
        self._position: Indices | None = None

    def __call__(self, entries: Floats) -> Solve | None:
        position = self._position
        search = "NATURAL" if position is not None else "MMD_AT_PLUS_A" if self._symmetric else "COLAMD"
        options = {"diag_pivot_thresh": 1e-3, "options": {"SymmetricMode": True}} if self._symmetric else {}
        try:
            factors = linalg.splu(self._pattern(entries), search, relax=2, panel_size=2, **options)
        except RuntimeError:
            return None
        if position is None:
            self._position = factors.perm_c.astype(np.intp)
            self._order = np.argsort(self._position)
            moved = self._position[self._rows], self._position[self._columns]
            self._pattern = _Pattern(*moved, (self._size, self._size))
            return factors.solve  # type: ignore[no-any-return]
        return lambda right: factors.solve(right[self._order])[position]


def _usable(block: Block, partner: Indices, wanted: Mask) -> Indices:
    """Those of the wanted rows that hold their own variable and no other pivot's."""
    is_pivot = np.zeros(len(partner), bool)
    is_pivot[partner[wanted]] = True
    own = partner[block.entry_row] == block.entry_column
    usable = wanted & (np.bincount(block.entry_row, own, len(partner)) > 0)
    usable[block.entry_row[is_pivot[block.entry_column] & ~own]] = False
    return np.flatnonzero(usable)


class _SchurComplement:
    """With the pivots on the diagonal D of [[D, B], [C, A]], it factors only A − C D⁻¹ B."""

    def __init__(self, block: Block, partner: Indices, pivots: Indices) -> None:
        size, count = len(block.rows), len(pivots)
        self._rows = pivots, _others(pivots, size)
        self._columns = partner[pivots], partner[self._rows[1]]
        row, column = np.empty((2, size), np.intp)
        row[np.concatenate(self._rows)] = column[np.concatenate(self._columns)] = np.arange(size)
        row, column = row[block.entry_row], column[block.entry_column]
        upper, left = row < count, column < count
        self._D, self._B, self._C, self._A = map(
            np.flatnonzero, (upper & left, upper & ~left, ~upper & left, ~upper & ~left)
        )
        row, column = row - count * ~upper, column - count * ~left
        self._count, self._rest = count, size - count
        self._D_at, self._B_at, self._C_at = ((row[part], column[part]) for part in (self._D, self._B, self._C))
        self._from_C, self._from_B = _products(self._C, column[self._C], self._B, row[self._B], count)
        self._fill_pivot = row[self._from_B]
        self._factor = _Sparse(
            row[np.append(self._A, self._from_C)],
            column[np.append(self._A, self._from_B)],
            self._rest,
            symmetric=True,
        )

    def __call__(self, entries: Floats) -> Solve | None:
        diagonal = np.bincount(self._D_at[0], entries[self._D], self._count)
        if not diagonal.all():
            return None
        fill = entries[self._from_C] * entries[self._from_B] / diagonal[self._fill_pivot]
        solve_rest = self._factor(np.append(entries[self._A], -fill)) if self._rest else np.asarray
        if solve_rest is None:
            return None
        B, C, (B_row, B_column), (C_row, C_column) = entries[self._B], entries[self._C], self._B_at, self._C_at

        def solve(right: Floats) -> Floats:
            alone = right[self._rows[0]] / diagonal
            rest = solve_rest(right[self._rows[1]] - np.bincount(C_row, C * alone[C_column], self._rest))
            answer = np.empty(len(right))
            answer[self._columns[1]] = rest
            answer[self._columns[0]] = alone - np.bincount(B_row, B * rest[B_column], self._count) / diagonal
            return answer

        return solve


def _others(chosen: Indices, size: int) -> Indices:
    return np.flatnonzero(np.bincount(chosen, minlength=size) == 0)


def _products(C: Indices, C_pivot: Indices, B: Indices, B_pivot: Indices, count: int) -> tuple[Indices, Indices]:
    """Every pair of an entry of C and an entry of B that meet at a pivot."""
    per_pivot = np.bincount(B_pivot, minlength=count)
    repeats = per_pivot[C_pivot]
    within = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    first = np.repeat((np.cumsum(per_pivot) - per_pivot)[C_pivot], repeats)
    return np.repeat(C, repeats), B[np.argsort(B_pivot, kind="stable")][first + within]


def least_squares_step(matrix: sparse.csc_array, right: Floats, damping: float) -> Floats:
    """Levenberg and Marquardt's step, which exists even where the matrix is singular."""
    size = matrix.shape[1]
    try:
        if size <= _LARGEST_DENSE_PRODUCT:
            dense = matrix.toarray()
            step: Floats = np.linalg.solve(dense.T @ dense + damping * np.eye(size), dense.T @ right)
        else:
            step = linalg.splu((matrix.T @ matrix + damping * sparse.eye_array(size)).tocsc()).solve(matrix.T @ right)
    except RuntimeError, np.linalg.LinAlgError:  # an entry has overflowed
        return np.zeros(size)
    return step
