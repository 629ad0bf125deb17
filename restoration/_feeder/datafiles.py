"""Data files that properties name, as in `csvfile=a.csv` or `mult=(file=a.csv col=2)`."""

from pathlib import Path

from restoration._feeder import files, policy
from restoration._feeder.engine import Engine
from restoration._feeder.statements import Place, StatementReader
from restoration._feeder.syntax import Names, Word, join_words, split_words

_ARRAY_SOURCES = Names(["file", "sngfile", "dblfile"])


def named_file(word: Word) -> str | None:
    """The file that a property reads, as it is written; None if it reads none."""
    if word.name in policy.FILE_PROPERTIES:
        return word.value
    words = split_words(word.value) if "=" in word.value else []
    return words[0].value if words and _ARRAY_SOURCES.full(words[0].name) else None


class DataFiles:
    """Finds data files, and gives the engine copies of them."""

    def __init__(self, engine: Engine, reader: StatementReader) -> None:
        self._engine = engine
        self._reader = reader
        self._copies: dict[Path, str] = {}

    def missing(self, words: list[Word], place: Place) -> str | None:
        """The first file that the words name and that cannot be found."""
        named = filter(None, map(named_file, words))
        return next((name for name in named if not self._reader.find(name, place)), None)

    def copied(self, word: Word, place: Place) -> Word:
        """The word, reading from the scratch folder if it reads a file."""
        written = named_file(word)
        if written is None:
            return word
        path = self._reader.find(written, place)
        if path is None:
            raise place.refusal(f"{written} is missing. Supply it, or write its values here.")
        if word.name in policy.FILE_PROPERTIES:
            return Word(word.name, self._copy(path, binary=word.name[0] in "sd"))
        source, *options = split_words(word.value)
        copy = Word(source.name, self._copy(path, binary=source.name[0] in "sd"))
        return Word(word.name, join_words([copy, *options]))

    def _copy(self, path: Path, *, binary: bool) -> str:
        if path not in self._copies:
            self._reader.count_size(path)
            content = files.read_bytes(path) if binary else _as_utf8(path)
            self._copies[path] = self._engine.attach(content)
        return self._copies[path]


def _as_utf8(path: Path) -> bytes:
    return "\n".join(line.strip() for line in files.read_lines(path)).encode()
