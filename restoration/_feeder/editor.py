"""The commands that name objects: new, edit, more, batchedit and their like."""

import re

from restoration._errors import did_you_mean
from restoration._feeder import policy
from restoration._feeder.engine import Engine
from restoration._feeder.objects import Change, Objects
from restoration._feeder.statements import Place, Statement
from restoration._feeder.syntax import Names, Word
from restoration._feeder.warnings import Warnings

_NO_PROPERTIES = Names([])


class Editor:
    """Works out which object and which properties each statement means.

    Attributes:
        default_kind: The class of an object that is named without one.
        pinned: The script's active object, whenever the engine's own may be another, since
            nothing of it was sent or we have looked at others. Empty for one that is ignored.
    """

    def __init__(self, engine: Engine, objects: Objects, warnings: Warnings) -> None:
        self.allows_duplicates = False
        self.default_kind = ""
        self.pinned: str | None = None
        self._engine = engine
        self._objects = objects
        properties = engine.vocabulary.properties
        self._properties = properties | {"circuit": properties["vsource"]}
        self._warnings = warnings
        self._held: Change | None = None
        self._follows_like = False

    def new(self, statement: Statement) -> None:
        """Define an object. A second definition edits the first, as it does in EPRI's OpenDSS."""
        name, place = self.target(statement), statement.place
        if name in self._objects and name.partition(".")[0] in policy.CIRCUIT_ELEMENTS:
            if self.allows_duplicates:
                name = f"{name}#{place.line}"
                while name in self._objects:
                    name += "#"
                heading = "Elements that share a name were renamed"
            else:
                heading = "Elements that are defined twice take the later values"
            self._warnings.add(heading, f"{name} ({place.brief})")
        self._change(place, name, statement.words[1:], is_new=name not in self._objects)

    def edit(self, statement: Statement) -> None:
        """Edit an object."""
        if name := self.select(statement):
            self._change(statement.place, name, statement.words[1:])

    def select(self, statement: Statement) -> str:
        """Make an object the active one, and give its name unless it is ignored."""
        name = self.target(statement)
        is_known = not name.startswith("circuit.") and self._objects.is_known(name, statement.place)
        self.pinned, self._follows_like = name if is_known else "", False
        return self.pinned

    def more(self, statement: Statement) -> None:
        """Go on with the active object."""
        self.pin_active()
        if self.pinned is None:
            raise statement.place.refusal("this line continues no object. Define one before it.")
        if self.pinned and self._follows_like:
            heading = "As in OpenDSS, a '~' after like= edits the object that was copied"
            self._warnings.add(heading, f"{self.pinned} ({statement.place.brief})")
        if self.pinned:
            self._change(statement.place, self.pinned, statement.words)

    def pin_active(self) -> None:
        """Ask the engine for its active object, before work of our own moves that."""
        if self.pinned is None:
            self.pinned = self._engine.active_object()

    def assign(self, statement: Statement) -> None:
        """`line.a.length=1`, or `length=1` for the active object."""
        first, *rest = statement.words
        owner, _, key = first.name.rpartition(".")
        if owner:
            self.select(statement._replace(words=[Word("", owner)]))
        self.more(statement._replace(words=[Word(key, first.value), *rest]))

    def batchedit(self, statement: Statement) -> None:
        """Edit each object of a class whose name holds a match of a regular expression."""
        place, words = statement.place, statement.words[1:]
        kind = self.target(statement).partition(".")[0]
        written = statement.words[0].value.split(".", 1)[-1]
        if any(word.value.lower() == "where" for word in words):
            raise place.refusal("batchedit with 'where' is not supported. Edit by name instead.")
        try:
            # A leading star is a common slip for ".*".
            pattern = re.compile(written.removeprefix("*"), re.IGNORECASE)
        except re.error as error:
            raise place.refusal(f"{written} is no regular expression ({error}).") from None
        for name in list(self._objects.defined[kind]):
            if pattern.search(name.partition(".")[2]):
                self._change(place, name, words)
                self.flush()
            self.pinned, self._follows_like = name, False

    def target(self, statement: Statement) -> str:
        """The object that a statement's first word names, with its class."""
        words = statement.words
        keys = ("object", "element")
        if not (words and words[0].value and any(key.startswith(words[0].name) for key in keys)):
            raise statement.place.refusal(
                f"'{statement.command}' needs an object first, as in '{statement.command} Line.a'."
            )
        kind, dot, name = words[0].value.lower().partition(".")
        kind, name = (kind, name) if dot else (self.default_kind, kind)
        if kind not in self._properties and kind not in policy.FOREIGN_CLASSES:
            raise statement.place.refusal(
                f"{words[0].value.lower()} is of no class that OpenDSS knows."
                f"{did_you_mean(kind, self._properties)}"
            )
        self.default_kind = kind
        return f"{kind}.{name}"

    def flush(self) -> None:
        """Send the object that was waiting for its continuation lines."""
        if self._held:
            held, self._held = self._held, None
            self._apply(held)

    def _change(self, place: Place, name: str, words: list[Word], *, is_new: bool = False) -> None:
        """A control is held until it is whole, since the engine rejects half of one."""
        change = Change(place, name, self._labelled(place, name, words), is_new)
        if change.kind in policy.NETWORK_CLASSES:
            self._apply(change)
        elif self._held:
            self._held.words.extend(change.words)
        else:
            self._held, self.pinned = change, name
        copied = [word.value.lower() for word in change.words if word.name == "like"]
        self._follows_like = bool(copied) and f"{change.kind}.{copied[-1]}" in self._objects
        if self._follows_like:
            self.flush()
            self.pinned = f"{change.kind}.{copied[-1]}"

    def _apply(self, change: Change) -> None:
        self._objects.apply(change)
        is_active = change.kind == "circuit" or self._engine.active_object() == change.name
        self.pinned = None if is_active else change.name

    def _labelled(self, place: Place, name: str, words: list[Word]) -> list[Word]:
        kind = name.partition(".")[0]
        known, unknown = self._properties.get(kind, _NO_PROPERTIES).label(words)
        for word in unknown if kind in self._properties else []:
            written = word.name or word.value
            if kind in policy.NETWORK_CLASSES:
                hint = did_you_mean(written, self._properties[kind])
                raise place.refusal(f"{name} has no property '{written}'. Correct it.{hint}")
            heading = "Unknown properties of objects outside the network were ignored"
            self._warnings.add(heading, f"'{written}' of {name} ({place.brief})")
        for key, value in known:
            if key in policy.LEAST_COUNTS and value.lstrip("-").isdigit():
                _check_count(place, name, key, int(value))
        return known


def _check_count(place: Place, name: str, key: str, count: int) -> None:
    """Such counts corrupt the engine's memory, which may or may not crash it."""
    least = policy.LEAST_COUNTS[key]
    if not least <= count <= policy.MOST_COUNT:
        raise place.refusal(
            f"{name} has {key}={count}. Give a number from {least} to {policy.MOST_COUNT}."
        )
