"""Many small arrays travel to a program and back in a few large ones, as each costs a call some microseconds."""

import collections
import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from mo_jax.runtime.batching.program import Leaf

_LARGE = 1000
"""Numbers for a point. Such an array travels alone, and so is not copied if nobody wants it."""


class Parcels:
    """Each is [chunk, number], with a chunk's arrays of one type one after the other."""

    def __init__(self, leaves: Sequence[Leaf], points: int) -> None:
        """`points` are those of a chunk."""
        contents = collections.defaultdict(list)
        for n, leaf in enumerate(leaves):
            contents[n if math.prod(leaf.shape) > _LARGE else leaf.dtype].append(n)
        self._leaves, self._contents = leaves, list(contents.values())
        self._sizes = [points * math.prod(leaf.shape) for leaf in leaves]
        self._points = points
        self._place: dict[int, tuple[int, slice]] = {}
        for parcel, members in enumerate(self._contents):
            ends = np.cumsum([self._sizes[n] for n in members]).tolist()
            self._place |= {
                n: (parcel, slice(end - self._sizes[n], end)) for n, end in zip(members, ends, strict=True)
            }

    def shapes(self, chunks: int) -> list[tuple[tuple[int, int], str]]:
        return [
            ((chunks, sum(self._sizes[n] for n in members)), self._leaves[members[0]].dtype)
            for members in self._contents
        ]

    def holding(self, wanted: Sequence[int]) -> set[int]:
        return {self._place[n][0] for n in wanted}

    def packed(self, arrays: Sequence[Any], chunks: int, xp: ModuleType = np) -> list[Any]:
        """From the arrays of so many whole `chunks`."""
        return [
            xp.concatenate([arrays[n].reshape(chunks, self._sizes[n]) for n in members], axis=1)
            for members in self._contents
        ]

    def unpacked(self, parcels: Any, n: int) -> Any:
        """Array `n`, as [point, ...]."""
        parcel, place = self._place[n]
        return parcels[parcel][:, place].reshape(len(parcels[parcel]) * self._points, *self._leaves[n].shape)
