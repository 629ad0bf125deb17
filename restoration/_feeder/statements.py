"""Follow a master file through its redirects, so that the engine never opens a script itself."""

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from restoration._errors import InputError
from restoration._feeder import files, policy
from restoration._feeder.syntax import Names, Word, split_words
from restoration._feeder.warnings import Warnings

MAX_DEPTH = 100
MAX_OBJECTS = 500_000

_VARIABLE = re.compile(r"(?<![^\s,=(\[{\"'|])@[^\s,=.^)\]}\"'|]+")


class Place(NamedTuple):
    """A line of a file."""

    path: Path
    line: int

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}"

    @property
    def brief(self) -> str:
        """Without the folder, for warnings."""
        return f"{self.path.name}, line {self.line}"

    def refusal(self, message: str) -> InputError:
        """The error for something wrong here."""
        return InputError(f"{self}: {message}")


class Statement(NamedTuple):
    """A command under its full name. The command is empty for `line.a.length=1` and the like."""

    place: Place
    command: str
    words: list[Word]


class StatementReader:
    """Yields the statements of a model in order, and keeps its current folder and variables."""

    def __init__(self, master: Path, commands: Names, warnings: Warnings) -> None:
        self._master = master
        self._commands = commands
        self._warnings = warnings
        self._folder = master.parent
        self._variables: dict[str, str] = {}
        self._reading: list[Path] = []
        self._bytes_read = 0
        self._objects_read = 0

    def __iter__(self) -> Iterator[Statement]:
        return self._read(self._master)

    def find(self, written: str, place: Place, *, suffix: str = "") -> Path | None:
        """The file that a statement names, with or without the suffix; None if there is none."""
        folders = dict.fromkeys((self._folder, place.path.parent, self._master.parent))
        for finder in (files.find_path, files.find_moved_path):
            for folder in folders:
                for name in dict.fromkeys((written, written + suffix)):
                    path = finder(name, folder)
                    if path is None or not path.is_file():
                        continue
                    if finder is files.find_moved_path:
                        heading = "Paths that do not exist here were found beside the model"
                        self._warnings.add(heading, f"{written} as {path}")
                    return path
        return None

    def find_named(self, statement: Statement, *, suffix: str = "") -> Path | None:
        """The file that is a command's first word, or all its words if a space was not quoted."""
        values = [word.value for word in statement.words] or [""]
        paths = (
            self.find(name, statement.place, suffix=suffix)
            for name in (values[0], " ".join(values))
        )
        return next(filter(None, paths), None)

    def change_folder(self, written: str, place: Place) -> None:
        """Follow `cd` or `set datapath`."""
        for finder in (files.find_path, files.find_moved_path):
            folder = finder(written, self._folder)
            if folder is not None and folder.is_dir():
                self._folder = folder
                return
        heading = "Folders that do not exist here were ignored"
        self._warnings.add(heading, f"{written} ({place.brief})")

    def count_size(self, path: Path) -> None:
        """Count a file towards the size limit, each time that it is read."""
        self._bytes_read += path.stat().st_size
        if self._bytes_read > files.MAX_MEGABYTES * 1e6:
            raise files.too_large(path, f"{files.MAX_MEGABYTES} MB")

    def _read(self, path: Path) -> Iterator[Statement]:
        self.count_size(path)
        self._reading.append(path)
        self._folder = path.parent
        for place, line in self._uncommented(path):
            statement = self._parse(place, line)
            if statement is None:
                continue
            if statement.command in ("redirect", "compile"):
                yield from self._follow(statement)
            elif statement.command == "cd":
                self.change_folder(" ".join(word.value for word in statement.words), place)
            elif statement.command == "var":
                for name, value in statement.words:
                    self._variables[name] = self._substituted(value)
            else:
                yield statement
        self._reading.pop()

    def _uncommented(self, path: Path) -> Iterator[tuple[Place, str]]:
        """A block comment takes whole lines, from the one it begins to the one it ends."""
        comment_start = None
        lines = [line.strip() for line in files.read_lines(path)]
        self._count_objects(path, lines)
        for number, line in enumerate(lines, start=1):
            if comment_start is None and line.startswith("/*"):
                comment_start = Place(path, number)
            if comment_start is None:
                yield Place(path, number), line
            elif "*/" in line:
                comment_start = None
        if comment_start is not None:
            heading = "A comment that is never closed hides the rest of its file"
            self._warnings.add(heading, comment_start.brief)

    def _count_objects(self, path: Path, lines: list[str]) -> None:
        """Before a file is run, so that too large a model is refused at once."""
        self._objects_read += sum(line[:3].lower() == "new" for line in lines)
        if self._objects_read > MAX_OBJECTS:
            raise files.too_large(path, f"{MAX_OBJECTS:,} objects")

    def _parse(self, place: Place, line: str) -> Statement | None:
        words = split_words(f"~ {line[1:]}" if line.startswith("~") else line)
        if not words:
            return None
        if "@" in line and words[0].value.lower() != "var":
            words = [Word(name, self._substituted(value)) for name, value in words]
        if words[0].name:
            return Statement(place, "", words)
        written = words[0].value.lower()
        command = self._commands.full(written) or written
        return Statement(place, "more" if command in ("m", "~") else command, words[1:])

    def _substituted(self, value: str) -> str:
        return _VARIABLE.sub(lambda name: self._variables.get(name[0].lower(), name[0]), value)

    def _follow(self, statement: Statement) -> Iterator[Statement]:
        place = statement.place
        if not statement.words:
            return
        path = self.find_named(statement, suffix=".dss")
        written = statement.words[0].value
        if path is None and policy.is_unused_by_name(PureWindowsPath(written).stem):
            heading = "Missing files that by their names hold no part of the network were skipped"
            self._warnings.add(heading, f"{written} ({place.brief})")
            return
        if path is None:
            raise place.refusal(
                f"{written} is not in {self._folder}, and the network may be "
                "incomplete without it. Supply the file, or comment out this line with '!'."
            )
        if path in self._reading:
            cycle = [*self._reading[self._reading.index(path) :], path]
            raise place.refusal(
                f"the redirects go round in a circle ({' -> '.join(p.name for p in cycle)}). "
                "Remove one of them."
            )
        if len(self._reading) >= MAX_DEPTH:
            raise place.refusal(f"redirects nest more than {MAX_DEPTH} deep. Flatten them.")
        folder = self._folder
        yield from self._read(path)
        self._folder = path.parent if statement.command == "compile" else folder
