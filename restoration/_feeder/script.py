"""A model as the engine was given it."""

from collections.abc import Mapping
from typing import NamedTuple


class Script(NamedTuple):
    """All that is needed to build a circuit again, without the user's files.

    Attributes:
        commands: Screened commands, one a line, with every redirect followed.
        files: The data files that they read, by their names in the scratch folder.
    """

    commands: str
    files: Mapping[str, bytes]
