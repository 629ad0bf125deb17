"""A minimum that compiles to one vector instruction."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba.extending import intrinsic


def _fast_min(_typing: Any, one: Any, other: Any) -> Any:
    """The lesser of two floats of one type, neither of them NaN.

    LLVM turns `x[i] = min(x[i], y)` into a masked store, which is several times slower than the
    whole rest of such a loop on AMD processors.
    """

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        real = values[0].type
        minimum = builder.module.declare_intrinsic(
            "llvm.minnum", [real], ir.FunctionType(real, [real, real])
        )
        return builder.call(minimum, values, fastmath=("nnan", "nsz"))

    return (one(one, other), generate) if one == other else None


fast_min = cast(Callable[[float, float], float], intrinsic(_fast_min))
