"""Whether each row of a sheet may be carried out: the switch, the crew and the time."""

import math
from collections import defaultdict
from collections.abc import Iterator

from restoration._feeder.sheet import SheetStep
from restoration._phrases import some_of
from restoration._replay.records import Breach
from restoration._replay.switchboard import Switchboard
from restoration._replay.timetable import Timetable

TOLERANCE_MIN = 1e-6


def operation_breaches(board: Switchboard, timetable: Timetable) -> Iterator[Breach]:
    """The rows that nobody may or can carry out."""
    step_at = {minute: step for step, minute in enumerate(timetable.minutes, start=1)}
    rules = _Rules(board, timetable)
    for position, row in enumerate(timetable.sheet):
        if row.action in ("open", "close") and (what := rules.objection(row)):
            yield Breach(step_at[row.minute], f"row {position}", what, position)


def left_abnormal(board: Switchboard, timetable: Timetable) -> list[str]:
    """A warning if all is repaired and the sheet does not end with the feeder as it was."""
    if math.inf in timetable.finish_min.values():
        return []
    last = {row.element: row.action for row in timetable.sheet if row.action in ("open", "close")}
    left = [
        f"{name} {'open' if action == 'open' else 'closed'}"
        for name, action in last.items()
        if (action == "close") != board.named[name].closed and name not in board.loose_ends
    ]
    left += [f"{name} at neutral" for name in sorted(board.changes[-1].neutral)]
    return [f"The sheet does not go back to normal: it leaves {some_of(left)}."] if left else []


class _Rules:
    def __init__(self, board: Switchboard, timetable: Timetable) -> None:
        self._board = board
        self._switches = timetable.switches
        self._last_repair_min = timetable.last_repair_min
        self._busy: dict[str, list[tuple[float, float, str]]] = defaultdict(list)

    def objection(self, row: SheetStep) -> str | None:
        """Why an `open` or a `close` cannot be done, if it cannot."""
        name, holds = row.element, self._board.holds
        if row.action == "close" and name in self._board.loose_ends:
            return (
                f"{name} cannot be closed, as the model ends it on {self._board.loose_ends[name]}, "
                "which nothing else meets. End it on its real bus, and open it with `open`"
            )
        if row.action == "close" and row.minute < holds.broken_until.get(name, 0):
            finish_min = holds.broken_until[name]
            until = f"until minute {finish_min:g}" if math.isfinite(finish_min) else "at any time"
            return f"it feeds damage, as {name} is not repaired {until}"
        if self._is_free(row):
            return None
        branch = self._board.named[name]
        rule = (self._switches or {}).get(name)
        if rule is None:
            is_switch = branch.device is not None or not branch.closed
            if self._switches is None and (is_switch or name in holds.worked_on):
                return None
            if name in holds.worked_on and row.action == "close":
                return self._crew_objection(row, 0.0)
            if is_switch:
                return f"the switch rules do not let {name} be worked"
            return f"{name} is no switch or tie, so it cannot be worked"
        if rule.operation == "manual":
            return self._crew_objection(row, rule.operate_min)
        if row.minute < rule.operate_min - TOLERANCE_MIN:
            return f"the remote switch {name} cannot be worked before minute {rule.operate_min:g}"
        return None

    def _is_free(self, row: SheetStep) -> bool:
        """Isolation takes nobody's time, and neither do the last steps back to normal."""
        holds, is_normally_closed = self._board.holds, self._board.named[row.element].closed
        held_min = holds.open_until.get(row.element, holds.broken_until.get(row.element, -1))
        if row.action == "open" and row.minute <= held_min:
            return True
        if row.action == "close" and row.minute == held_min and is_normally_closed:
            return True
        return (row.action == "close") == is_normally_closed and row.minute >= self._last_repair_min

    def _crew_objection(self, row: SheetStep, operate_min: float) -> str | None:
        name = row.element
        if row.crew is None:
            return f"{name} is worked by hand, and no crew is sent"
        begin_min = max(row.minute - operate_min, 0) if row.arrive_min is None else row.arrive_min
        end_min = begin_min + operate_min
        if end_min > row.minute + TOLERANCE_MIN:
            return (
                f"{name} takes {operate_min:g} min to work by hand, and crew {row.crew} is there "
                f"from minute {begin_min:g} at the earliest"
            )
        buses = set(self._board.named[name].buses)
        for other_begin_min, other_end_min, other in self._busy[row.crew]:
            overlap_min = min(end_min, other_end_min) - max(begin_min, other_begin_min)
            if overlap_min > TOLERANCE_MIN and buses.isdisjoint(self._board.named[other].buses):
                return f"crew {row.crew} cannot work {name} while it works {other}"
        self._busy[row.crew].append((begin_min, end_min, name))
        return None
