"""Fuses, reclosers, relays and SwtControls. The engine holds their states; here we depart from it.

An author who writes that a device is open means it, though the engine may leave it closed.
"""

from restoration._feeder import policy
from restoration._feeder.engine import Engine
from restoration._feeder.syntax import Word, is_yes, quoted
from restoration._feeder.warnings import Warnings

OPENED_AS_MEANT = (
    "Switches that the model calls open are taken as open, although a lock, the control mode or "
    "the way the state is written keeps them closed in OpenDSS"
)
_OPEN, _CLOSED = 1, 2


def says_open(word: Word) -> bool:
    """Whether a property opens its device, now or later. "trip" is an old word for "open"."""
    states = word.value.lower().replace(",", " ").split()
    return word.name in ("state", "action", "normal") and any(s[0] in "ot" for s in states)


def without_fuse_action(words: list[Word]) -> list[Word]:
    """A fuse's `action` corrupts the engine's memory. Its `state` does the same job."""
    return [Word("state", f"{w.value} " * 3) if w.name == "action" else w for w in words]


def words_to_open(engine: Engine, kind: str, words: list[Word]) -> list[Word]:
    """What it takes to open the active device, if these words of its own failed to."""
    names = [word.name for word in words]
    states = [i for i, name in enumerate(names) if name in ("state", "action", "normal")]
    if not states or not says_open(last := words[states[-1]]):
        return []
    if kind == "fuse" and last.name == "state" and len(last.value.replace(",", " ").split()) == 1:
        phases = engine.api.CktElement.NumPhases()
        return [Word("state", "open " * phases)] if phases > 1 else []
    if kind != "swtcontrol" or last.value[0] not in "oO" or not engine.api.CktElement.Enabled():
        return []
    is_locked = is_yes(dict(words[: states[-1]]).get("lock", "no"))
    if is_locked and (last.name != "normal" or len(states) == 1):
        return [Word("lock", "no"), Word("state", "open"), Word("lock", "yes")]
    return [last] if last.name == "state" and "switchedobj" in names[states[-1] :] else []


def finish_switching(engine: Engine, warnings: Warnings) -> None:
    """A SwtControl acts in the next solve, unless it is locked or the controls are off."""
    if _waiting(engine):
        engine.attempt(policy.SNAPSHOT)
    for name, action in _waiting(engine).items():
        if action == _OPEN:
            engine.run(f"edit {quoted(name)} lock=no state=open")
            warnings.add(OPENED_AS_MEANT, name)


def _waiting(engine: Engine) -> dict[str, int]:
    controls = engine.api.SwtControls
    return {
        name: controls.Action()
        for name in engine.each_enabled("swtcontrol")
        if {controls.State(), controls.Action()} == {_OPEN, _CLOSED}
    }


def warn_of_trips(engine: Engine, warnings: Warnings) -> None:
    """The last use of a solved circuit, since it leaves the protection in service."""
    engine.sample_protection([name for name in engine.held if not name.startswith("swtcontrol.")])
    heading = "Protection that OpenDSS would operate without any damage is left as the model set it"
    warnings.add(heading, *engine.tripping)
