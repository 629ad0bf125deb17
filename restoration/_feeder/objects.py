"""Define and edit a circuit's objects, screening each property and judging each error."""

from collections import defaultdict
from typing import NamedTuple

from restoration._errors import did_you_mean
from restoration._feeder import policy
from restoration._feeder.datafiles import DataFiles
from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.notes import Notes
from restoration._feeder.reader import Place
from restoration._feeder.switching import Switching
from restoration._feeder.syntax import Word, is_yes, join_words, quoted


class Change(NamedTuple):
    """Properties, under their full names, for an object such as `line.a`."""

    place: Place
    name: str
    words: list[Word]
    is_new: bool = False

    @property
    def kind(self) -> str:
        """The object's class."""
        return self.name.partition(".")[0]


class Objects:
    """The objects of one circuit.

    Attributes:
        defined: The names in each class, with the class, and where each was defined.
    """

    def __init__(self, engine: Engine, data: DataFiles, notes: Notes) -> None:
        self.defined: dict[str, dict[str, Place]] = defaultdict(dict)
        self.switching = Switching()
        self._engine = engine
        self._data = data
        self._notes = notes
        self._left_out: set[str] = set()
        self._shapes: dict[str, list[Word]] = defaultdict(list)
        self._shapes_sent: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self.defined[name.partition(".")[0]]

    def is_known(self, name: str, place: Place) -> bool:
        """Whether an object exists. An unknown part of the network is refused."""
        if name in self:
            return name not in self._left_out
        kind = name.partition(".")[0]
        if kind in policy.NETWORK_CLASSES or kind == "swtcontrol":
            hint = did_you_mean(name, self.defined[kind])
            raise place.refusal(f"{name} is not defined at this point. Correct the name.{hint}")
        self._notes.add("Changes to unknown objects were ignored", f"{name} ({place.brief})")
        return False

    def apply(self, change: Change) -> None:
        """Send a definition or an edit to the engine, as far as a plan needs it."""
        if change.is_new:
            self._register(change)
        elif change.name in self._left_out:
            return
        if change.kind in policy.NETWORK_CLASSES or change.kind == "circuit":
            self._send(change, self._screened(change), vital=True)
        elif missing := self._data.missing(change.words, change.place):
            self._left_out.add(change.name)
            heading = "Profiles and curves whose files are missing were left out"
            self._notes.add(heading, f"{change.name} ({missing})")
        elif change.kind in policy.DEVICE_KINDS:
            self._apply_device(change)
        elif change.kind == "loadshape":
            self._apply_shape(change)
        elif change.kind not in policy.UNSENT_CLASSES:
            self._send(change, self._screened(change), vital=False)

    def _register(self, change: Change) -> None:
        name = "vsource.source" if change.kind == "circuit" else change.name
        self.defined[name.partition(".")[0]][name] = change.place

    def _apply_device(self, change: Change) -> None:
        opens = self.switching.device(change.name, change.words, is_new=change.is_new)
        words = [word for word in change.words if word.name in policy.DEVICE_PROPERTIES]
        if change.is_new and change.kind in policy.NEVER_TRIP:
            words += policy.NEVER_TRIP[change.kind]
        self._send(change, words, vital=opens)

    def _apply_shape(self, change: Change) -> None:
        """A shape matters only in actual kW, when it sets its loads' kW to its own peak."""
        words = self._shapes[change.name]
        for word in change.words:
            like = f"loadshape.{word.value.lower()}"
            words += list(self._shapes.get(like, [])) if word.name == "like" else [word]
        is_sent = change.name in self._shapes_sent
        if is_sent or is_yes(dict(words).get("useactual", "no")):
            whole = change if is_sent else change._replace(words=words, is_new=True)
            self._shapes_sent.add(change.name)
            self._send(whole, self._screened(whole), vital=False)

    def _screened(self, change: Change) -> list[Word]:
        kept = []
        for word in change.words:
            if word.name in policy.PROFILE_PROPERTIES:
                if self._is_profile_needed(word):
                    kept.append(word)
            elif word.name in policy.PROGRAM_PROPERTIES:
                self._notes.add("User-written models are programs, and were not run", change.name)
            elif word.name not in policy.DROPPED_PROPERTIES:
                kept.append(self._data.copied(word, change.place))
            elif change.kind == "loadshape" and word.name == "action" and word.value[0] in "nN":
                kept.append(Word("action", "normalize"))
        return kept

    def _is_profile_needed(self, word: Word) -> bool:
        name = f"{policy.PROFILE_PROPERTIES[word.name]}.{word.value.lower()}"
        if name not in self and word.value.lower() not in policy.BUILT_IN_PROFILES:
            self._notes.add("Profiles that are used but not defined were ignored", name)
        return name in self._shapes_sent and name not in self._left_out

    def _send(self, change: Change, words: list[Word], *, vital: bool) -> None:
        if not (words or change.is_new):
            return
        try:
            self._engine.edit(change.name, join_words(words).lower(), is_new=change.is_new)
        except EngineError as error:
            cause = self._undefined_target(words) or error
            if vital:
                message = f"OpenDSS rejects {change.name}: {cause}. Correct this line."
                raise change.place.refusal(message) from None
            heading = "Objects with errors were left out, since they do not change the network"
            if change.kind in policy.DEVICE_KINDS:
                heading = "Devices with errors were left out, and isolate no damage"
            self._notes.add(heading, f"{change.name} ({change.place.brief}: {cause})")
            self._left_out.add(change.name)
            self._engine.attempt(f"disable {quoted(change.name)}")

    def _undefined_target(self, words: list[Word]) -> str | None:
        """Of a device on an unknown element, the engine says only that it has none."""
        for key, value in words:
            if key in ("switchedobj", "monitoredobj") and value.lower() not in self:
                return f"{value.lower()} is not defined at this point"
        return None
