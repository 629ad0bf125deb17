"""The columns of a damage table, and the words for a status."""

import re
from typing import Any

from restoration._files import values
from restoration._files.header import Layout
from restoration._files.table import Table
from restoration._files.values import CellError
from restoration._tables.repair_times import REPAIR_COLUMNS, REPAIR_HEADINGS, TYPE_HEADINGS

_NUMBER = "(id|no|nr|num|number)"
_WHEN = "(at|on|time|date|datetime)"
_OPTIONAL = ("skill", "status", "crew")
_CARRIED = ("id", "type", "after", "not_before", "urgent", "reported_at", "done_at")
_OTHER_NAMES = {
    "id": (
        f"((trouble)?ticket|workorder){_NUMBER}?|(job|outage|incident|case|wo){_NUMBER}|featureid"
    ),
    "type": TYPE_HEADINGS,
    "reported_at": f"(reported|outagestart|created){_WHEN}?|timereported",
    "done_at": f"(done|completed|completion|closed|finished|repaired|restored){_WHEN}",
}
# An export of tickets names its columns freely. A table with our own `element` and `repair_min`
# does not, or columns that it has always carried along would come to change its plan.
_TICKETS = Layout(
    "damage",
    required=(("element", "lon"), (*REPAIR_COLUMNS, "type", "id")),
    optional=("lat", *_OPTIONAL, *_CARRIED[2:]),
    numeric=(*REPAIR_COLUMNS, "lon", "lat"),
    carried=_CARRIED,
    other_names=_OTHER_NAMES
    | REPAIR_HEADINGS
    | {
        "type": f"{TYPE_HEADINGS}|damage|kind|cause",
        "status": "(ticket|job|repair|work|outage)status",
        "crew": f"assigned(crew|to)|crew(assigned|name|{_NUMBER})",
        "lon": "(gps)?(lon|long|longitude)(deg|dd)?",
        "lat": "(gps)?(lat|latitude)(deg|dd)?",
    },
)
LAYOUT = Layout(
    "damage",
    required=(("element",), ("repair_min", "repair_h")),
    optional=("lon", "lat", *_OPTIONAL, *_CARRIED),
    numeric=("repair_min", "repair_h", "lon", "lat"),
    carried=_CARRIED,
    other_names=_OTHER_NAMES,
    otherwise=_TICKETS,
)

_STATUSES = {
    "open": (
        "open, new, pending, not started, reported, unassigned, assessed, assigned, scheduled, "
        "dispatched, en route, enroute, reopened"
    ),
    "started": "started, in progress, on site, onsite, on scene, arrived, working",
    "blocked": "blocked, on hold, no access, inaccessible",
    "done": "done, complete, completed, finished, repaired, closed, restored, resolved",
    "cancelled": "cancelled, canceled, void, duplicate",
}
_STATUS_OF = {word: status for status, words in _STATUSES.items() for word in words.split(", ")}
_RULES_NOT_READ = {
    r"priority|prio\b|critical|severity|importance|urgen|emergency|hazard": (
        "Mark such jobs `urgent`, or give loads a priority in the customer table."
    ),
    r"^(order|seq|sequence|rank)$|before|\bafter|depend|predecessor|prerequisite|waits? ?for": (
        "To order jobs, use `after` and `not_before`. `restoration replay` scores a whole order."
    ),
    r"earliest|\bstart (at|time)": "For an earliest start, name it `not_before`.",
    r"deadline|\bdue\b|latest|finish by": "A plan has no deadlines. Mark such jobs `urgent`.",
    r"blocked|\bhold\b|no access|flooded": "Give such jobs the status `blocked`.",
}


def status(cell: Any) -> str:
    """One of open, started, blocked, done and cancelled."""
    found = _STATUS_OF.get(values.name(cell).replace("-", " ").replace("_", " "))
    if found is None:
        raise CellError("is not known. Write open, started or done; or blocked, or cancelled.")
    return found


def unused_rules(table: Table) -> list[str]:
    """A warning for each filled column that looks like a rule, and is only carried along."""
    rules = dict(_RULES_NOT_READ)
    if table.headings.keys().isdisjoint(REPAIR_COLUMNS):
        rules[r"repair|duration|hours|minutes|estimate"] = "Name it `repair_min` or `repair_h`."
    filled = dict.fromkeys(each for row in table.rows for each, text in row.notes.items() if text)
    warnings = []
    for heading in filled:
        words = re.sub(r"[\W_]+", " ", heading.lower()).strip()
        fix = next((fix for pattern, fix in rules.items() if re.search(pattern, words)), None)
        if fix and not any(f"'{heading}'" in told for told in table.warnings):
            warnings.append(f"{table.label}: the column '{heading}' is not used. {fix}")
    return warnings
