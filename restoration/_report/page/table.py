"""A table of text, ready for a template."""

from collections.abc import Collection, Sequence
from typing import NamedTuple


class TextTable(NamedTuple):
    """The columns named in `words` are set to the left, and the others, numbers, to the right."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Collection[str]
    left_out: int = 0

    def first(self, count: int) -> "TextTable":
        """The first rows, with a count of the rest."""
        return self._replace(rows=self.rows[:count], left_out=max(len(self.rows) - count, 0))
