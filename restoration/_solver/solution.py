"""The solver's answer."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from restoration._solver.problem import Routes

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Routes for a `Problem`, and how good they are known to be.

    Attributes:
        name: The problem's name.
        status: `optimal` with a proof, and otherwise `feasible`.
        objective: The sum over faults of weight × the time it is lit.
        lower_bound: No routes cost less than this.
        routes: For each crew, its faults in order.
        seconds: The time from the problem to the answer, less compilation.
        interrupted: Whether Ctrl-C ended the search.
        labels: The problem's name for each fault.
    """

    name: str
    status: Status
    objective: float
    lower_bound: float
    routes: Routes
    seconds: float
    interrupted: bool = False
    labels: tuple[str, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float:
        """The largest share of the objective that better routes could save, from 0 to 1."""
        return 1 - self.lower_bound / self.objective if self.objective else 0.0

    def to_dict(self) -> dict[str, Any]:
        """What `restoration solve --json` prints."""
        return {
            "name": self.name,
            "status": self.status,
            "objective": _whole_if_possible(self.objective),
            "lower_bound": _whole_if_possible(self.lower_bound),
            "routes": [list(route) for route in self.routes],
            "seconds": self.seconds,
        }

    def summary(self) -> str:
        """One line, and then one for each crew, with its faults by their labels."""
        proof = "optimal" if self.status == "optimal" else f"feasible, gap {self.gap:.2%}"
        head = f"{self.name or 'problem'}: {self.objective:,.12g} ({proof}) in {self.seconds:.3f} s"
        name = self.labels.__getitem__ if self.labels else str
        separator = ", " if any(" " in label for label in self.labels) else " "
        routes = (
            f"  crew {number}: {separator.join(map(name, route)) or 'no repairs'}"
            for number, route in enumerate(self.routes)
        )
        return "\n".join([head, *routes])


def rerouted(solution: Solution, routes: Routes, objective: float, *, proven: bool) -> Solution:
    """Other routes for the same problem, under a bound that is not above their objective."""
    return replace(
        solution,
        status="optimal" if proven else "feasible",
        objective=objective,
        lower_bound=objective if proven else min(solution.lower_bound, objective),
        routes=routes,
    )


def _whole_if_possible(value: float) -> float:
    return int(value) if value.is_integer() else value
