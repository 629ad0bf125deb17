"""Turn a path or a catalogue name into a master file, downloading it if need be."""

import hashlib
import os
import tomllib
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from restoration._errors import InputError, cannot_write, did_you_mean, is_disk_full
from restoration._feeder.files import find_path
from restoration._paths import bundled, cache_folder
from restoration._phrases import some_of
from restoration._progress import Progress

_DOWNLOAD_TIMEOUT_S = 30


class Entry(NamedTuple):
    """A feeder of the catalogue. One without a URL ships with the package."""

    master: str
    url: str = ""
    sha256: dict[str, str] | None = None
    note: str = ""


def read_catalogue() -> dict[str, Entry]:
    """The feeders that have a name."""
    text = (bundled("feeders") / "catalogue.toml").read_text(encoding="utf-8")
    return {name: Entry(**fields) for name, fields in tomllib.loads(text).items()}


def notes_on(master: Path) -> list[str]:
    """What the catalogue says of a master file that ships with the package."""
    return [
        entry.note
        for name, entry in read_catalogue().items()
        if entry.note and master == bundled("feeders") / name / entry.master
    ]


def find_master(source: str | PathLike[str], progress: Progress) -> Path:
    """The master file that a user means. A file that exists wins over a catalogue name."""
    written = os.fspath(source)
    path = find_path(os.path.expanduser(written), Path.cwd())  # noqa: PTH111 (it never raises)
    if path and path.is_file():
        return path
    catalogue = read_catalogue()
    if (name := written.lower()) in catalogue:
        return _fetch(name, catalogue[name], progress)
    if path and path.is_dir():
        scripts = sorted(entry.name for entry in path.iterdir() if entry.suffix.lower() == ".dss")
        likely = [script for script in scripts if "master" in script.lower()] or scripts
        choice = f", such as {some_of(likely)}" if likely else ""
        raise InputError(f"{written} is a folder. Give the master file in it{choice}.")
    raise InputError(
        f"The feeder {written} does not exist. Give the path of an OpenDSS master file, or one of "
        f"{', '.join(catalogue)}.{did_you_mean(name, catalogue)}"
    )


def _fetch(name: str, entry: Entry, progress: Progress) -> Path:
    if entry.sha256 is None:
        return bundled("feeders") / name / entry.master
    if data := os.environ.get("RESTORATION_DATA"):
        for folder in (Path(data, "feeders", name), Path(data, name)):
            if (folder / entry.master).is_file():
                return (folder / entry.master).resolve()
    folder = cache_folder("feeders").absolute() / name
    wanted = {file: sha for file, sha in entry.sha256.items() if _sha256(folder / file) != sha}
    for done, (file, sha256) in enumerate(wanted.items()):
        progress(f"Downloading {name}", done / len(wanted))
        try:
            _download(entry.url + file, sha256, folder / file)
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and (error.filename or is_disk_full(error)):
                then = "RESTORATION_CACHE names another folder for downloads."
                raise cannot_write(folder, error, then) from None
            cause = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
            raise InputError(
                f"Cannot download {file} of {name} from {entry.url} ({cause}). Try again, or put "
                f"the feeder's files in a folder named {name} and set RESTORATION_DATA to the "
                "folder above it."
            ) from None
    return folder / entry.master


def _sha256(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _download(url: str, sha256: str, path: Path) -> None:
    import pooch

    downloader = pooch.HTTPDownloader(timeout=_DOWNLOAD_TIMEOUT_S)
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
    finally:
        logger.disabled = was_disabled
