"""The JSON instance format, as a `Problem`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from restoration._errors import InputError
from restoration._solver.problem import MAX_CREWS, MAX_FAULTS, MAX_VALUE, Floats, Problem

INSTANCE_FORMAT = 1


def problem_from(instance: Mapping[str, Any], default_name: str = "") -> Problem:
    """Check an instance's fields and build its problem."""
    for field in ("parent", "weight", "repair", "crews"):
        if not isinstance(instance.get(field), list | tuple | np.ndarray):
            raise InputError(
                f"'{field}' is missing or not a list. An instance has the lists parent, weight, "
                "repair and crews, and either travel or xy."
            )
    has_matrix = instance.get("travel") is not None
    if has_matrix == (instance.get("xy") is not None):
        raise InputError("Give either 'travel' or 'xy', and not both.")
    return Problem(
        instance["parent"],
        instance["weight"],
        instance["repair"],
        instance["travel"] if has_matrix else _rounded_distances(instance["xy"]),
        instance["crews"],
        labels=_labels(instance.get("labels"), len(instance["parent"])),
        name=str(instance.get("name") or default_name),
    )


def _labels(labels: Any, count: int) -> list[str] | None:
    """Labels that do not fit are not refused, since instances may hold fields of their own."""
    if isinstance(labels, list | tuple | np.ndarray) and len(labels) == count:
        return list(labels)
    if labels is not None:
        warnings.warn(f"'labels' is not a list of {count} names, so it is not used.", stacklevel=1)
    return None


def _rounded_distances(xy: Any) -> Floats:
    try:
        points = np.array(xy, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not (np.abs(points) < MAX_VALUE / 4).all():
        raise InputError("'xy' must hold one pair of finite numbers [x, y] for each place.")
    if len(points) > MAX_FAULTS + MAX_CREWS:
        raise InputError(
            f"'xy' has {len(points):,} places; the limits are {MAX_FAULTS:,} faults and "
            f"{MAX_CREWS:,} depots. Split the problem by area."
        )
    x, y = points.T
    distance: Floats = np.subtract.outer(x, x)
    np.hypot(distance, np.subtract.outer(y, y), out=distance)
    distance += 0.5
    np.floor(distance, out=distance)
    return distance
