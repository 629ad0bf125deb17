"""Sets as the bits of Python integers."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

import numpy as np

from restoration._solver.problem import Flags


def union(sets: Iterable[int]) -> int:
    """All that is in any of the sets."""
    return reduce(or_, sets, 0)


def as_flags(sets: Sequence[int], count: int) -> Flags:
    """A row for each set, and a column for each of its `count` possible members."""
    width = (count + 7) // 8
    packed = np.frombuffer(b"".join(each.to_bytes(width, "little") for each in sets), np.uint8)
    bits = np.unpackbits(packed.reshape(len(sets), width), axis=1, count=count, bitorder="little")
    return bits.view(np.bool_)
