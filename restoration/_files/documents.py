"""Files as bytes, as text in whatever encoding they were saved, and as JSON."""

import codecs
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from restoration._errors import InputError
from restoration._options import FilePath

MAX_JSON_MB = 300

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")
_CODE_PAGES = (*_WINDOWS_CODE_PAGES, "cp850", "mac_roman", "cp932", "gbk", "cp949", "latin-1")


def read_bytes(source: FilePath, limit_mb: int) -> bytes:
    """A whole file, refused quickly if it is over the limit."""
    path = Path(source).expanduser()
    if path.is_dir():
        raise InputError(f"{source} is a folder. Give the path of a file.")
    too_large = InputError(f"{source} is over the limit of {limit_mb} MB. Is it the right file?")
    try:
        if path.stat().st_size > limit_mb * 10**6:
            raise too_large
        with path.open("rb") as file:
            content = file.read(limit_mb * 10**6 + 1)  # A pipe has no size to check beforehand.
    except FileNotFoundError:
        raise InputError(f"{source} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"{source} cannot be read ({error.strerror}). Close it in other programs, and check "
            "its permissions."
        ) from None
    if len(content) > limit_mb * 10**6:
        raise too_large
    return content


def decode(content: bytes, label: str, names: Collection[str] = ()) -> tuple[str, str | None]:
    """The text of a file, and how it was read if that was a guess.

    Nothing in a file tells its code page, so the one that spells the most known names wins.
    """
    encoding = wide_encoding(content)
    try:
        return content.decode(encoding or "utf-8").replace("\ufeff", ""), None
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{label} is damaged or is not text. Save it again.") from None
    readings = _readings(content)
    accented = [name for name in names if not name.isascii()][:1000]

    def names_spelt(guess: str) -> int:
        text = readings[guess].lower()
        return sum(name in text for name in accented)

    best = max(readings, key=names_spelt)
    return readings[best], best


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or else by the zeros beside its Latin letters."""
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    for start in (content[:4], content[:400]):
        lead = start[1::2].count(0) - start[::2].count(0)  # Zeros that pad a file cancel out.
        if abs(lead) > max(1, len(start) / 4):
            return "utf-16-le" if lead > 0 else "utf-16-be"
    return None


def _readings(content: bytes) -> dict[str, str]:
    """What bytes that are not clean UTF-8 may say, the likeliest first."""
    readings = {}
    lenient = content.decode("utf-8-sig", errors="replace")
    if sum(not char.isascii() for char in lenient) >= 2 * lenient.count("\ufffd"):
        readings["UTF-8 with stray bytes"] = lenient
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[f"code page {code_page}"] = content.decode(code_page)
    return readings


def read_text(source: FilePath) -> str:
    """The text of a file, in whatever encoding it was saved."""
    return decode(read_bytes(source, MAX_JSON_MB), str(source))[0]


def parse_json(text: str, label: object, kind: str = "JSON", fix: str = "Export it again.") -> Any:
    """What a JSON text holds."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid {kind} ({error}). {fix}") from None


def read_json(source: FilePath) -> dict[str, Any]:
    """The one JSON object in a file."""
    document = parse_json(read_text(source), source, fix="Mend it there, or write the file again.")
    if not isinstance(document, dict):
        raise InputError(f"{source} must hold one JSON object, in braces.")
    return document


def check_format(version: object, newest: int, label: str) -> None:
    """Refuse a format version that this release does not know."""
    if isinstance(version, bool) or version not in range(1, newest + 1):
        raise InputError(
            f"{label} has the format {version!r}, and this release reads format {newest}. "
            "If a later release wrote it, upgrade grid-restoration."
        )
