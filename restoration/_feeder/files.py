"""Find and decode the files of a model, however and wherever they were saved."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath
from typing import Any

from restoration._errors import InputError
from restoration._files.documents import wide_encoding

MAX_MEGABYTES = 250

_LINE_END = re.compile(rb"\r\n|\r|\n")
_INVISIBLE = re.compile("[\x00-\x08\x0b-\x1f\xa0\ufeff]")


Findings = dict[tuple[Any, ...], Any]
"""Questions about files, each a function and its arguments, and the answers that they got."""

_findings: ContextVar[Findings] = ContextVar("findings")


@contextmanager
def watched() -> Iterator[Findings]:
    """Note all that is learnt here of any file, even that it is missing."""
    findings: Findings = {}
    token = _findings.set(findings)
    try:
        yield findings
    finally:
        _findings.reset(token)


def still_hold(findings: Findings) -> bool:
    """Whether each question would get the same answer now."""
    return all(ask(*arguments) == answer for (ask, *arguments), answer in findings.items())


def _note(question: tuple[Any, ...], answer: object) -> None:
    findings = _findings.get({})
    if findings.setdefault(question, answer) != answer:
        findings[question] = "changed while it was read"


def find_path(written: str, folder: Path) -> Path | None:
    """What a path in a script names on Windows: either slash, and any case."""
    answer = _found(written, folder)
    _note((_found, written, folder), answer)
    return answer[0]


def files_named(pattern: re.Pattern[str], folder: Path) -> list[Path]:
    """The files of a folder whose names hold a pattern."""
    paths = sorted(
        path for path in folder.iterdir() if pattern.search(path.name) and path.is_file()
    )
    _note((files_named, pattern, folder), paths)
    return paths


def _found(written: str, folder: Path) -> tuple[Path | None, bool]:
    path = _resolved(written, folder)
    return path, path is not None and path.is_file()


def _resolved(written: str, folder: Path) -> Path | None:
    path = Path(written.replace("\\", "/"))
    try:
        if (folder / path).exists():
            return (folder / path).resolve()
        found = Path(path.anchor) if path.anchor else folder
        for part in path.parts[bool(path.anchor) :]:
            match = _entry_of(found, part)
            if match is None:
                return None
            found = match
    except OSError:
        return None
    return found.resolve()


def _entry_of(folder: Path, name: str) -> Path | None:
    if (folder / name).exists():
        return folder / name
    matches = sorted(entry for entry in folder.iterdir() if entry.name.lower() == name.lower())
    if len(matches) > 1:
        names = " and ".join(match.name for match in matches)
        raise InputError(f"{name} could mean {names} in {folder}. Remove or rename one of them.")
    return matches[0] if matches else None


def find_moved_path(written: str, folder: Path) -> Path | None:
    """For an absolute path of another machine, its longest tail that exists under the folder."""
    path = PureWindowsPath(written)
    if not path.anchor:
        return None
    tails = ("/".join(path.parts[start:]) for start in range(1, len(path.parts)))
    return next(filter(None, (find_path(tail, folder) for tail in tails)), None)


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        content = _content(path)
    except InputError:
        _note((_digest, path), None)
        raise
    if _findings.get(None) is not None:
        _note((_digest, path), hashlib.sha256(content).digest())
    return content


def _digest(path: Path) -> bytes | None:
    try:
        return hashlib.sha256(_content(path)).digest()
    except InputError:
        return None


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_MEGABYTES * 1e6:
            raise too_large(path, f"{MAX_MEGABYTES} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def too_large(path: Path, limit: str) -> InputError:
    """The refusal of a model whose files pass a limit at this one."""
    return InputError(
        f"With {path}, the model is larger than the limit of {limit}. "
        "Plan one substation at a time."
    )


def read_lines(path: Path) -> list[str]:
    """The lines of a text file in UTF-8, UTF-16 or a legacy code page."""
    content = read_bytes(path)
    if wide := wide_encoding(content):
        content = content.decode(wide, errors="replace").encode()
    return [_INVISIBLE.sub(" ", _decoded(line)) for line in _LINE_END.split(content)]


def _decoded(line: bytes) -> str:
    """Line by line, since files that several editors have touched mix their encodings."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
