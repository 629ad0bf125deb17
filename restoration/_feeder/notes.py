"""Warnings about a model, gathered so that a thousand of a kind make one sentence."""

from collections.abc import Collection
from itertools import islice

_NAMED = 5


def some_of(items: Collection[str]) -> str:
    """The first few items, and how many more there are."""
    named = "; ".join(islice(items, _NAMED))
    return named if len(items) <= _NAMED else f"{named}; and {len(items) - _NAMED:,} more"


class Notes:
    """Warnings under headings, in the order that they arose."""

    def __init__(self) -> None:
        self._items: dict[str, dict[str, None]] = {}

    def add(self, heading: str, *items: str) -> None:
        """Note the items under a heading that says what was wrong and what was done."""
        for item in items:
            self._items.setdefault(heading, {})[item] = None

    def sentences(self) -> tuple[str, ...]:
        """One sentence for each heading."""
        return tuple(f"{heading}: {some_of(items)}." for heading, items in self._items.items())
