"""Define and edit a circuit's objects, screening each property and judging each error."""

import re
from collections import defaultdict
from typing import NamedTuple

from restoration._errors import did_you_mean
from restoration._feeder import devices, policy
from restoration._feeder.datafiles import DataFiles
from restoration._feeder.engine import Engine, EngineError
from restoration._feeder.lengths import LengthUnits
from restoration._feeder.statements import Place
from restoration._feeder.syntax import Word, is_yes, join_words, quoted
from restoration._feeder.warnings import Warnings

SKIPPED = "Commands that could change the network or its loads were skipped"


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
        left_out: Those with errors that do not change the network.
    """

    def __init__(self, engine: Engine, data: DataFiles, warnings: Warnings) -> None:
        self.defined: dict[str, dict[str, Place]] = defaultdict(dict)
        self.units = LengthUnits()
        self.left_out: set[str] = set()
        self._engine = engine
        self._data = data
        self._warnings = warnings
        self._used_codes: set[str] = set()
        self._faulty_codes: dict[str, list[Change]] = {}
        self._shapes: dict[str, list[Word]] = defaultdict(list)
        self._shapes_sent: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self.defined[name.partition(".")[0]]

    def is_known(self, name: str, place: Place) -> bool:
        """Whether an object exists. An unknown part of the network is refused."""
        if name in self:
            return name not in self.left_out
        kind = name.partition(".")[0]
        if kind in policy.NETWORK_CLASSES or kind == "swtcontrol":
            hint = did_you_mean(name, self.defined[kind])
            raise place.refusal(f"{name} is not defined at this point. Correct the name.{hint}")
        self._warnings.add("Changes to unknown objects were ignored", f"{name} ({place.brief})")
        return False

    def apply(self, change: Change) -> None:
        """Send a definition or an edit to the engine, as far as a plan needs it."""
        if change.is_new:
            name = "vsource.source" if change.kind == "circuit" else change.name
            self.defined[name.partition(".")[0]][name] = change.place
        elif change.name in self.left_out:
            return
        if change.kind in ("line", "linecode"):
            self.units.note(change.name, change.words)
        if change.kind in policy.CODE_CLASSES and change.name not in self._used_codes:
            self._apply_unused_code(change)
        elif change.kind in policy.NETWORK_CLASSES:
            self._apply_network(change)
        elif missing := self._data.missing(change.words, change.place):
            self.left_out.add(change.name)
            heading = "Profiles and curves whose files are missing were left out"
            self._warnings.add(heading, f"{change.name} ({missing})")
        elif change.kind in policy.DEVICE_KINDS:
            self._apply_device(change)
        elif change.kind == "loadshape":
            self._apply_shape(change)
        elif change.kind in policy.FOREIGN_CLASSES:
            self._warnings.add("Objects that this OpenDSS lacks were left out", change.name)
        elif change.kind not in policy.UNSENT_CLASSES:
            self._send(change, self._screened(change), vital=False)

    def warn_of_faulty_codes(self) -> None:
        """Call it once the script has ended, and nothing can use them any more."""
        heading = "Codes and geometries that look wrong were left out, since nothing uses them"
        for name, changes in self._faulty_codes.items():
            self._warnings.add(heading, f"{name} ({changes[0].place.brief})")

    def _apply_network(self, change: Change) -> None:
        for code in _codes_named(change):
            self._used_codes.add(code)
            for put_aside in self._faulty_codes.pop(code, []):
                self._engine.at(str(put_aside.place))
                self._apply_network(put_aside)
        self._send(change, self._screened(change), vital=True)

    def _apply_unused_code(self, change: Change) -> None:
        """A faulty code is put aside, and is judged only if an element comes to use it."""
        faulty = self._faulty_codes
        if not (faulty.keys() & {change.name, *_codes_named(change)} or self._miscounts(change)):
            words = self._screened(change)
            try:
                self._edit(change, words)
                return
            except EngineError:
                change = change._replace(is_new=False)
        faulty.setdefault(change.name, []).append(change)

    def _miscounts(self, change: Change) -> bool:
        """Whether a geometry lists more or fewer wires than conductors, which is a crash."""
        given = dict(change.words)
        wires = [w for key in ("wires", "cncables", "tscables") for w in _items(given.get(key, ""))]
        if wires and "nconds" not in given and not change.is_new:
            self._engine.run(f"select {quoted(change.name)}")
            given["nconds"] = self._engine.api.Properties.Value("nconds")
        return bool(wires) and given.get("nconds") != str(len(wires))

    def _apply_device(self, change: Change) -> None:
        words = [word for word in change.words if word.name != "debugtrace"]
        words = devices.without_fuse_action(words) if change.kind == "fuse" else words
        words = [self._data.copied(word, change.place) for word in words]
        again = change._replace(is_new=False)
        try:
            self._edit(change, words)
        except EngineError as error:
            kept = [word for word in words if word.name in policy.DEVICE_PROPERTIES]
            opens = any(map(devices.says_open, words))
            plain = Word("type", "current") if change.kind == "relay" else Word("delay", "0")
            self._send(again, [plain, *kept], vital=opens)
            if change.name in self.left_out:
                return
            heading = "Settings of devices that OpenDSS rejects were ignored"
            self._warnings.add(heading, f"{change.name} ({change.place.brief}: {error})")
        if opening := devices.words_to_open(self._engine, change.kind, words):
            self._send(again, opening, vital=True)
            self._warnings.add(devices.OPENED_AS_MEANT, change.name)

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
                self._warnings.add(
                    "User-written models are programs, and were not run", change.name
                )
            elif word.name not in policy.DROPPED_PROPERTIES:
                kept.append(self._data.copied(word, change.place))
            elif word.name == "action":
                letter, safe = word.value[0].lower(), policy.SAFE_ACTIONS.get(change.kind, " ")
                if letter == safe[0]:
                    kept.append(Word("action", safe))
                elif (change.kind, letter) == ("energymeter", "r"):
                    self._warnings.add(SKIPPED, f"reduce ({change.place.brief})")
        return kept

    def _is_profile_needed(self, word: Word) -> bool:
        name = f"{policy.PROFILE_PROPERTIES[word.name]}.{word.value.lower()}"
        if name not in self and word.value.lower() not in policy.BUILT_IN_PROFILES:
            self._warnings.add("Profiles that are used but not defined were ignored", name)
        is_sent = name in self._shapes_sent or (word.name == "growth" and name in self)
        return is_sent and name not in self.left_out

    def _edit(self, change: Change, words: list[Word]) -> None:
        if words or change.is_new:
            self._engine.edit(change.name, join_words(words).lower(), is_new=change.is_new)

    def _send(self, change: Change, words: list[Word], *, vital: bool) -> None:
        try:
            self._edit(change, words)
        except EngineError as error:
            cause = self._undefined_target(words) or error
            if vital:
                message = f"OpenDSS rejects {change.name}: {cause}. Correct this line."
                raise change.place.refusal(message) from None
            heading = "Objects with errors were left out, since they do not change the network"
            if change.kind in policy.DEVICE_KINDS:
                heading = "Devices with errors were left out, and isolate no damage"
            self._warnings.add(heading, f"{change.name} ({change.place.brief}: {cause})")
            self.left_out.add(change.name)
            self._engine.attempt(f"disable {quoted(change.name)}")

    def _undefined_target(self, words: list[Word]) -> str | None:
        """Of a device on an unknown element, the engine says only that it has none."""
        for key, value in words:
            if key in ("switchedobj", "monitoredobj") and value.lower() not in self:
                return f"{value.lower()} is not defined at this point"
        return None


def _codes_named(change: Change) -> list[str]:
    kinds = policy.CODE_PROPERTIES
    named = [f"{change.kind}.{value}" for key, value in change.words if key == "like"]
    for key, value in change.words:
        if key in kinds:
            named += [f"{kinds[key]}.{item}" for item in (value, *_items(value))]
    return [name.lower() for name in named]


def _items(array: str) -> list[str]:
    return re.findall(r"[^\s,\"']+", array)
