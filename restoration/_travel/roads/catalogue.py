"""The road networks that are known by name."""

import importlib.util
import tomllib
from pathlib import Path
from typing import NamedTuple

from restoration._errors import InputError, did_you_mean
from restoration._paths import bundled
from restoration._travel.roads.network import Point


class Entry(NamedTuple):
    """A road file. Made-up streets have an `anchor`, for the feeder that they were drawn for."""

    name: str
    path: Path
    anchor: Point | None = None


def find(source: str) -> Entry:
    """The file at a path, or else the catalogue's entry of that name."""
    entries = _entries()
    path = Path(source).expanduser()
    if path.is_file():
        known = (entry for entry in entries.values() if entry.path.resolve() == path.resolve())
        return next(known, Entry(path.name, path))
    if source.lower() in entries:
        return entries[source.lower()]
    problem = "is a folder" if path.is_dir() else "does not exist"
    beside = [each.name for each in path.parent.glob("*") if each.is_file()]
    raise InputError(
        f"The road file {source} {problem}. Give a file, 'osm' to download the area, or one of "
        f"{', '.join(entries)}.{did_you_mean(path.name, [*entries, *beside])}"
    )


def _entries() -> dict[str, Entry]:
    folder = bundled("roadnets")
    catalogue = tomllib.loads((folder / "catalogue.toml").read_text(encoding="utf-8"))
    return {
        name: Entry(
            name,
            (_package_folder(entry["package"]) if "package" in entry else folder) / entry["file"],
            tuple(entry["anchor"]) if "anchor" in entry else None,
        )
        for name, entry in catalogue["roads"].items()
    }


def _package_folder(package: str) -> Path:
    """Found without importing the package, which takes longer than reading cached roads."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"{package} is not installed. Run: pip install {package}")
    return Path(spec.origin).parent
