"""The rows of named numbers that kernels keep their data in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any


def record(*, real: str = "", whole: str = "", short: str = "", index: str = "") -> np.dtype[Any]:
    """A record type with the named fields: floats, integers of 64 and 32 bits, and small indices.

    Indices are unsigned, which spares numba a test for negative ones at each look-up.
    """
    kinds = {"f8": real, "i8": whole, "i4": short, "u2": index}
    fields = [(name, kind) for kind, names in kinds.items() for name in names.split()]
    return np.dtype(fields, align=True)
