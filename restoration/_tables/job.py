"""The rows of a damage table, as plain data."""

from collections.abc import Mapping
from typing import NamedTuple


class Job(NamedTuple):
    """One row of damage. Times are minutes from the start.

    Attributes:
        element: Empty for a point, until it is snapped to the element that lies `snap_m` away.
        repair_min: Of a started job, the time left.
        carried: As text, the columns that go on to the outputs.
        notes: Those of them that play no part in the plan.
        id: The ticket.
        usual_skill: What its type needs as a rule, which counts only if a crew lists it.
        is_assessed: Whether its row gave the repair time.
        sigma: The standard deviation of the logarithm of its repair time.
        after: The `row` of each job that must finish before it starts.
        not_before: The cell that `not_before_min` was read from.
        blocked: Why it cannot be done for now.
        reported_min, done_min: When the damage came and when it was mended, if the row says.
        member: The feeder of a district that the row's `feeder` column gives.
    """

    element: str
    repair_min: float
    row: int = 0
    lonlat: tuple[float, float] | None = None
    skill: str | None = None
    started: bool = False
    crew: str | None = None
    carried: Mapping[str, str] = {}
    notes: Mapping[str, str] = {}
    id: str | None = None
    type: str | None = None
    snap_m: float | None = None
    usual_skill: str | None = None
    is_assessed: bool = True
    sigma: float | None = None
    after: tuple[int, ...] = ()
    not_before: str | None = None
    not_before_min: float = 0.0
    urgent: bool = False
    blocked: str | None = None
    reported_min: float | None = None
    done_min: float | None = None
    member: str = ""

    @property
    def name(self) -> str:
        """The ticket, or else the element."""
        return self.id or self.element or f"row {self.row}"

    @property
    def title(self) -> str:
        """As in `T-104 (line.l15)`, for messages."""
        return f"{self.id} ({self.element})" if self.id and self.element else self.name


class Damage(NamedTuple):
    """A damage table. `jobs` are the rows still to do, blocked ones among them."""

    label: str
    jobs: tuple[Job, ...]
    done: tuple[Job, ...] = ()
    cancelled: tuple[Job, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def noting(self, *, assumptions: list[str], warnings: list[str]) -> "Damage":
        """The same, with more to tell."""
        return self._replace(
            assumptions=(*self.assumptions, *assumptions), warnings=(*self.warnings, *warnings)
        )
