"""Which switches a script leaves open.

The engine is not told a device's state: a fuse's `state` corrupts its memory, a SwtControl acts
only in a solve with controls on, and defining any device closes its element. So the states are
kept here with the script's `open` and `close` commands, and all are applied in order at the end.
"""

import re
from typing import NamedTuple

from restoration._feeder.engine import Engine
from restoration._feeder.syntax import Word, quoted


class _DeviceState(NamedTuple):
    device: str
    # One entry for the whole device, or one for each phase.
    is_open: list[bool]


class Switching:
    """The switching operations of a script, in order."""

    def __init__(self) -> None:
        self._operations: list[str | _DeviceState] = []
        self._with_state: set[str] = set()

    def command(self, text: str) -> None:
        """Note an `open` or `close` command."""
        self._operations.append(text)

    def device(self, name: str, words: list[Word], *, is_new: bool) -> bool:
        """Note the state that a device's properties give it, and tell whether that is open."""
        states = [value for key, value in words if key in ("state", "action")]
        if states:
            self._with_state.add(name)
        elif name.startswith("swtcontrol.") and name not in self._with_state:
            states = [value for key, value in words if key == "normal"]
        if not states:
            return False
        # "trip" is an old word for "open".
        is_open = [state[0] in "ot" for state in re.findall("[a-z]+", states[-1].lower())]
        if any(is_open) or not is_new:
            self._operations.append(_DeviceState(name, is_open))
        return any(is_open)

    def apply(self, engine: Engine) -> None:
        """Leave each switch as the script last set it."""
        for operation in self._operations:
            for command in [operation] if isinstance(operation, str) else _moves(engine, operation):
                engine.run(command)


def _moves(engine: Engine, state: _DeviceState) -> list[str]:
    engine.element(state.device)
    element, terminal = map(engine.api.Properties.Value, ("switchedobj", "switchedterm"))
    phases = engine.element(element).NumPhases()
    wanted = state.is_open * phases if len(state.is_open) == 1 else state.is_open[:phases]
    return [
        f"{'open' if is_open else 'close'} {quoted(element)} {terminal} {phase}"
        for phase, is_open in enumerate(wanted, start=1)
    ]
