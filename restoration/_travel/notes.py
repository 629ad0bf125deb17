"""What was assumed, and what deserves a second look, as sentences for the user."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Gathered while a feeder is located."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def distance_text(metres: float) -> str:
    """A distance, rounded as one would say it."""
    if metres < 1000:
        return f"{metres:.0f} m"
    return f"{metres / 1000:.1f} km" if metres < 100_000 else f"{metres / 1000:,.0f} km"
