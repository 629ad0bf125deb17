"""The commands that name objects: new, edit, more, batchedit and their like."""

import re

from restoration._errors import did_you_mean
from restoration._feeder import policy
from restoration._feeder.notes import Notes
from restoration._feeder.objects import Change, Objects
from restoration._feeder.reader import Place, Statement
from restoration._feeder.syntax import Names, Word

_NO_PROPERTIES = Names([])


class Editor:
    """Works out which object and which properties each statement means."""

    def __init__(self, objects: Objects, properties: dict[str, Names], notes: Notes) -> None:
        self.allows_duplicates = False
        self._objects = objects
        self._properties = properties | {"circuit": properties["vsource"]}
        self._notes = notes
        self._active: str | None = None
        self._last_kind = ""
        self._held: Change | None = None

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
            self._notes.add(heading, f"{name} ({place.brief})")
        self._change(place, name, statement.words[1:], is_new=name not in self._objects)

    def edit(self, statement: Statement) -> None:
        """Edit or select an object."""
        words = statement.words[1:] if statement.verb == "edit" else []
        self._edit(statement.place, self.target(statement), words)

    def more(self, statement: Statement) -> None:
        """Go on with the active object."""
        if self._active is None:
            raise statement.place.refusal("this line continues no object. Define one before it.")
        if self._active:
            self._change(statement.place, self._active, statement.words)

    def assign(self, statement: Statement) -> None:
        """`line.a.length=1`, or `length=1` for the active object."""
        first, *rest = statement.words
        owner, _, key = first.name.rpartition(".")
        words = [Word(key, first.value), *rest]
        if owner:
            self._edit(statement.place, self._full_name(owner, statement.place), words)
        else:
            self.more(statement._replace(words=words))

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

    def target(self, statement: Statement) -> str:
        """The object that a statement's first word names, with its class."""
        words = statement.words
        if not words or not words[0].value or not "object".startswith(words[0].name):
            raise statement.place.refusal(
                f"'{statement.verb}' needs an object first, as in '{statement.verb} Line.a'."
            )
        return self._full_name(words[0].value.lower(), statement.place)

    def flush(self) -> None:
        """Send the object that was waiting for its continuation lines."""
        if self._held:
            held, self._held = self._held, None
            self._objects.apply(held)

    def _full_name(self, written: str, place: Place) -> str:
        kind, _, name = written.partition(".") if "." in written else (self._last_kind, "", written)
        if kind not in self._properties and kind not in policy.UNSENT_CLASSES:
            hint = did_you_mean(kind, self._properties)
            raise place.refusal(f"{written} is of no class that OpenDSS knows.{hint}")
        self._last_kind = kind
        return f"{kind}.{name}"

    def _edit(self, place: Place, name: str, words: list[Word]) -> None:
        if not name.startswith("circuit.") and self._objects.is_known(name, place):
            self._change(place, name, words)
        else:
            self._active = ""  # Its continuation lines are ignored with it.

    def _change(self, place: Place, name: str, words: list[Word], *, is_new: bool = False) -> None:
        """A control is held until it is whole, since the engine rejects half of one."""
        kind = name.partition(".")[0]
        change = Change(place, name, self._labelled(place, name, words), is_new)
        self._active = "vsource.source" if kind == "circuit" else name
        if kind in policy.NETWORK_CLASSES or kind == "circuit":
            self._objects.apply(change)
        elif self._held:
            self._held.words.extend(change.words)
        else:
            self._held = change

    def _labelled(self, place: Place, name: str, words: list[Word]) -> list[Word]:
        kind = name.partition(".")[0]
        known, unknown = self._properties.get(kind, _NO_PROPERTIES).label(words)
        for word in unknown if kind in self._properties else []:
            written = word.name or word.value
            if kind in policy.NETWORK_CLASSES or kind == "circuit":
                hint = did_you_mean(written, self._properties[kind])
                raise place.refusal(f"{name} has no property '{written}'. Correct it.{hint}")
            heading = "Unknown properties of objects outside the network were ignored"
            self._notes.add(heading, f"'{written}' of {name} ({place.brief})")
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
