"""Results on disk, to spare a later run the work. Whatever is wrong with them only costs time."""

import hashlib
import pickle
import zlib
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from restoration._paths import cache_folder

T = TypeVar("T")


def entry(purpose: str, *key: object) -> Path:
    """Where the result for a key is kept."""
    return cache_folder(purpose) / hashlib.sha256(ascii(key).encode()).hexdigest()[:32]


def fetch(path: Path) -> Any:
    """What is kept there, or None. zlib's checksum catches a file that is only partly written."""
    with suppress(Exception):
        return pickle.loads(zlib.decompress(path.read_bytes()))
    return None


def keep(path: Path, result: T) -> T:
    """Store a result, and hand it back."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(zlib.compress(pickle.dumps(result), 1))
    return result


@cache
def code_digest(sources: tuple[str, ...], libraries: tuple[str, ...]) -> str:
    """Changes with the package's files that fit some patterns, and with the libraries' versions."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for source in sorted(path for pattern in sources for path in package.glob(pattern)):
        digest.update(source.read_bytes())
    for library in libraries:
        with suppress(metadata.PackageNotFoundError):
            digest.update(metadata.version(library).encode())
    return digest.hexdigest()[:16]
