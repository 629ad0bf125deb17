"""A switching sheet and the rules that it must keep, as plain data."""

from typing import Literal, NamedTuple

from restoration._options import COLD_LOAD, MAX_LOADING_PCT, MIN_VOLTAGE_PU

Action = Literal["open", "close", "neutral", "automatic"]
Operation = Literal["remote", "manual"]

MAX_VOLTAGE_PU = 1.058


class SheetStep(NamedTuple):
    """One row of a switching sheet. Steps at one minute are one change.

    Attributes:
        minute: When the step takes effect.
        element: A branch; for `neutral` and `automatic`, a regulator's transformer.
        crew: The crew that is sent to work it, which is there from `arrive_min` on.
    """

    minute: float
    element: str
    action: Action
    crew: str | None = None
    arrive_min: float | None = None
    reason: str = ""


class SwitchRule(NamedTuple):
    """How a switch is worked: remotely from `operate_min` on, or by a crew in that many minutes."""

    operation: Operation
    operate_min: float


class Limits(NamedTuple):
    """What must hold while a tie is closed.

    Attributes:
        min_voltage: Of every lit load, in per unit.
        max_loading: Of every line and transformer, in percent of its emergency rating.
        cold_load: Multiplies the transferred loads for this test.
    """

    min_voltage: float = MIN_VOLTAGE_PU
    max_loading: float = MAX_LOADING_PCT
    cold_load: float = COLD_LOAD
