"""The parts of a feeder, as plain data. All names are in lower case."""

from typing import NamedTuple


class Terminal(NamedTuple):
    """One end of a line, or one winding: a bus, and the node of each conductor in order.

    A conductor that is grounded, or that the model leaves open, has node 0.
    """

    bus: str
    nodes: tuple[int, ...]


class Branch(NamedTuple):
    """A line, transformer or other element that joins two or more buses.

    Attributes:
        name: With its class, as in `line.650632`.
        closed: False for a tie: disabled, open, or joined to no conductor in use.
        length_km: 0 for a switch or transformer, and where the model gives no unit.
        device: `fuse`, `recloser`, `relay` or `switch` if one can open this branch.
        when_closed: The terminals that a tie has once it is closed. Empty for one that ends on
            spare nodes, which joins nothing even then.
    """

    name: str
    terminals: tuple[Terminal, ...]
    closed: bool = True
    length_km: float = 0.0
    device: str | None = None
    when_closed: tuple[Terminal, ...] = ()

    @property
    def buses(self) -> tuple[str, ...]:
        """The buses that it joins, each once."""
        return tuple(dict.fromkeys(terminal.bus for terminal in self.terminals))


class Load(NamedTuple):
    """An enabled load. It is `supplied` if the intact model gives it voltage."""

    name: str
    terminal: Terminal
    kw: float
    customers: int = 1
    supplied: bool = True
