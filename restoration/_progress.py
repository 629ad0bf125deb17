"""How long steps tell their caller where they are."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with what is being done, and the share of it that is done, or None if that is unknown."""


def silent(step: str, share_done: float | None) -> None:
    """The `Progress` that shows nothing."""
