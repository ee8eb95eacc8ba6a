"""Sums over whole numbers, such as all the flights of a life, for many columns at once.

Between two breakpoints the terms are smooth, so Gauss's rule for equal weights on whole numbers (that of the Gram
polynomials) gives their sum from a few nodes. A rule of 8 nodes is checked against one of 4, and a stretch where they
differ is halved. A stretch of up to 8 terms is summed term by term.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from topevent.arrays import Array

_FINE, _COARSE = 8, 4
_TOLERANCE = 1e-7


def summing_rule(terms: Callable[[Array], Array], edges: Array) -> tuple[Array, Array]:
    """Nodes and weights, as [node, column], whose weighted sum is that over edges[0] < k ≤ edges[-1].

    `terms` takes nodes to [function, node, column], and is smooth between the whole numbers in `edges`.
    """
    lows, highs, columns = edges[:-1], edges[1:], edges.shape[1]
    settled: list[tuple[Array, Array]] = []
    settled_sum: Array | float = 0.0
    while (highs - lows).max(initial=0) > _FINE:
        fine, coarse = (_sums(terms, lows, highs, size) for size in (_FINE, _COARSE))
        total = settled_sum + np.abs(fine).sum(axis=1, keepdims=True)
        allowed = _TOLERANCE * total / (len(lows) + sum(len(part) for part, _ in settled))
        split = ((np.abs(fine - coarse) > allowed + 1e-300) & (highs - lows > _FINE)).any(axis=(0, 2))
        settled.append((lows[~split], highs[~split]))
        settled_sum = settled_sum + np.abs(fine[:, ~split]).sum(axis=1, keepdims=True)
        middles = np.floor((lows[split] + highs[split]) / 2)
        lows, highs = np.concatenate([lows[split], middles]), np.concatenate([middles, highs[split]])
    lows, highs = (np.concatenate(ends) for ends in zip(*settled, (lows, highs), strict=True))
    nodes, weights = _gauss(lows, highs, int(min(_FINE, (highs - lows).max())))
    used = (weights > 0).any(axis=2).ravel()
    return nodes.reshape(-1, columns)[used], weights.reshape(-1, columns)[used]


def _sums(terms: Callable[[Array], Array], lows: Array, highs: Array, size: int) -> Array:
    """[function, stretch, column]."""
    nodes, weights = _gauss(lows, highs, size)
    values = terms(nodes.reshape(-1, lows.shape[1])).reshape(-1, *nodes.shape)
    return np.asarray((values * weights).sum(axis=2))


def _gauss(lows: Array, highs: Array, size: int) -> tuple[Array, Array]:
    """[stretch, node, column]. The nodes are the eigenvalues of the polynomials' recurrence (Golub and Welsch)."""
    lengths, which = np.unique((highs - lows).ravel(), return_inverse=True)
    n, k = lengths[:, None], np.arange(1, size)
    recurrence = np.zeros((len(lengths), size, size))
    recurrence[:, k, k - 1] = k / 2 * np.sqrt(np.maximum(n**2 - k**2, 0) / (4 * k**2 - 1))
    centred, vectors = np.linalg.eigh(recurrence)
    steps = np.arange(1, size + 1)
    offsets = np.where(n <= size, np.minimum(steps, n), centred + (n + 1) / 2)
    weights = np.where(n <= size, steps <= n, n * vectors[:, 0] ** 2)
    offsets, weights = (part[which].reshape(*lows.shape, size).swapaxes(1, 2) for part in (offsets, weights))
    return lows[:, None] + offsets, weights
