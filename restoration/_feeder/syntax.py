"""The words of an OpenDSS command, read and written."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from restoration._errors import InputError

_CLOSERS = {"[": "]", "(": ")", '"': '"', "'": "'", "{": "}"}
_QUOTED = r""""[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?"""
_BARE = r"(?:[^ \t,=!/]+|/(?!/))+"
_WORD = re.compile(rf"(?:!|//).*|({_QUOTED}|{_BARE})(?:[ \t]*(=)[ \t]*({_QUOTED}|{_BARE})?)?")
_NEEDS_QUOTES = re.compile(r"""^["'(\[{]|[ \t,=!]|//""")


class Word(NamedTuple):
    """`name=value`, or a value alone with an empty name. Quotes and brackets are taken off."""

    name: str
    value: str


def split_words(line: str) -> list[Word]:
    """The words of a line, up to its comment."""
    return [
        Word(_unquoted(first).lower(), _unquoted(second)) if equals else Word("", _unquoted(first))
        for first, equals, second in _WORD.findall(line)
        if first
    ]


def _unquoted(text: str) -> str:
    return text[1:].removesuffix(_CLOSERS[text[0]]).strip() if text[:1] in _CLOSERS else text


def join_words(words: Iterable[Word]) -> str:
    """Text that the engine splits into exactly these words."""
    return " ".join(f"{name}={quoted(value)}" if name else quoted(value) for name, value in words)


def quoted(value: str) -> str:
    """The value as one word, whatever it holds."""
    if not _NEEDS_QUOTES.search(value):
        return value
    for opener, closer in _CLOSERS.items():
        if closer not in value:
            return f"{opener}{value}{closer}"
    raise InputError(f"{value} holds every kind of quote and bracket. Take one kind out.")


def is_yes(value: str) -> bool:
    """Whether OpenDSS reads the value as true."""
    return value[:1].lower() in ("y", "t")


class Names:
    """An ordered list of commands, options or properties, which scripts may abbreviate."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = [name.lower() for name in names]
        # An abbreviation means the first name that it fits, unless it is itself a name.
        self._index: dict[str, int] = {}
        for index, name in enumerate(self._names):
            for end in range(1, len(name)):
                self._index.setdefault(name[:end], index)
        self._index |= {name: index for index, name in enumerate(self._names)}

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def full(self, abbreviation: str) -> str | None:
        """The name that is meant, or None."""
        index = self._index.get(abbreviation.lower())
        return None if index is None else self._names[index]

    def label(self, words: Iterable[Word]) -> tuple[list[Word], list[Word]]:
        """The words under their full names, and those that fit none.

        A value without a name belongs to the name after the last one used.
        """
        known, unknown = [], []
        index, past_last = -1, len(self._names)
        for word in words:
            index = self._index.get(word.name, past_last) if word.name else index + 1
            if index >= past_last:
                unknown.append(word)
            elif word.value:
                name = self._names[index]
                known.append(word if name == word.name else Word(name, word.value))
        return known, unknown


class Vocabulary(NamedTuple):
    """All that the engine understands. `properties` is keyed by class."""

    commands: Names
    options: Names
    properties: dict[str, Names]
