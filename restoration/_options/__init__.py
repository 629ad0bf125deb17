"""The values that options may take, and their checks. Light, so that `--help` answers at once."""

from collections.abc import Mapping
from numbers import Integral, Real
from os import PathLike
from typing import Any, Literal, get_args

from restoration._errors import InputError

Method = Literal["auto", "bidp", "gid", "gipd", "mip", "search"]
Weight = Literal["customers", "kw", "faults"]
Isolation = Literal["span", "device"]
Switching = Literal["off", "remote", "manual"]
XyUnits = Literal["ft", "m"]
FilePath = str | PathLike[str]

PLAN_FORMAT = 1
SOLVE_TIME_LIMIT_S = 60.0
STORM_FAULTS = 15
MEMORY_MB = 4000.0
MIN_MEMORY_MB = 500.0
# Range B of ANSI C84.1.
MIN_VOLTAGE_PU = 0.917
MAX_LOADING_PCT = 100.0
COLD_LOAD = 1.0
MAX_SIGMA = 3.0
MAX_SEED = 2**63 - 1


def check_choice(option: str, value: object, choices: Any) -> None:
    """Refuse a value that is not in a `Literal`."""
    if value not in get_args(choices):
        raise InputError(f"{option} is {value!r}. Use one of: {', '.join(get_args(choices))}.")


def check_count(option: str, value: Any, least: int, most: int) -> int:
    """Refuse what is not a whole number in a range."""
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{option} is {value!r}. Use a whole number from {least} to {most:,}.")
    return int(value)


def check_positive(option: str, value: Any, unit: str) -> float:
    """Refuse what is not a number above 0."""
    if not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{option} is {value!r}. Use a number of {unit} above 0.")
    return float(value)


def check_up_to(option: str, value: Any, most: float, kind: str = "number") -> None:
    """Refuse what is not a number from 0 to `most`."""
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise InputError(f"{option} is {value!r}. Use a {kind} from 0 to {most:,.0f}.")


def check_search(method: str, time_limit_s: float, seed: int) -> None:
    """Refuse bad solver options, before any slow work is done."""
    check_choice("The method", method, Method)
    check_positive("The time limit", time_limit_s, "seconds")
    check_count("The seed", seed, 0, MAX_SEED)


def check_switching(options: Mapping[str, Any]) -> None:
    """Refuse bad switching options. None leaves one to the plan that is replayed."""
    if options.get("switching") is not None:
        check_choice("The switching", options["switching"], Switching)
    for key, option, least, most, unit in (
        ("min_voltage", "The lowest voltage", 0, 1.05, "in per unit, such as 0.95"),
        ("max_loading", "The highest loading", 5, 1e9, "in percent, such as 100"),
        ("cold_load", "The cold load", 1, 10, "as a factor, such as 1.5"),
    ):
        value = options.get(key)
        is_number = isinstance(value, int | float | Real) and not isinstance(value, bool)
        if value is not None and not (is_number and least <= value <= most):
            span = f"from {least} to {most}" if most < 1e9 else f"from {least} up"
            raise InputError(f"{option} is {value!r}. Use a number {span}, {unit}.")
