"""Warnings about a model, gathered so that a thousand of a kind make one sentence."""

from restoration._phrases import some_of


class Warnings:
    """Warnings under headings, in the order that they arose."""

    def __init__(self) -> None:
        self._items: dict[str, dict[str, None]] = {}

    def add(self, heading: str, *items: str) -> None:
        """Note the items under a heading that says what was wrong and what was done."""
        for item in items:
            self._items.setdefault(heading, {})[item] = None

    def sentences(self) -> tuple[str, ...]:
        """One sentence for each heading."""
        listed = {heading: some_of(items, separator="; ") for heading, items in self._items.items()}
        return tuple(f"{heading}: {items}." for heading, items in listed.items())
