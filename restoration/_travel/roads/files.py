"""Road files, told apart by their content and not by their names."""

import bz2
import codecs
import gzip
import hashlib
import lzma
import re
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from restoration._errors import InputError, writing_scratch
from restoration._files import cache
from restoration._files.documents import wide_encoding
from restoration._travel.geometry import Bounds
from restoration._travel.roads import osm
from restoration._travel.roads.data import FORMAT, Link, RoadData, assemble, too_large
from restoration._travel.roads.graph import graph_links
from restoration._travel.roads.truck import Speeds

# Text formats are measured after decompression.
MAX_MB = {"OSM XML": 2_000, "PBF": 200, "GraphML": 300, "Overpass JSON": 300}

_CHUNK_BYTES = 1 << 20
_DOWNLOAD_AGAIN = "Download it again, with a longer timeout or a smaller area."
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7z": lzma.open,
}
_MARKS = {
    "PBF": b"OSMHeader",
    "GraphML": b"<graphml",
    "OSM XML": b"<osm",
    "Overpass JSON": b'"elements"',
}
# What roads do not need, and osmium refuses unless it is written as OpenStreetMap's server does.
_NEEDLESS_XML = re.compile(
    r"""<\?xml[^>]*>|<center [^>]*/>|\svisible=["']true["']"""
    r"""|\s(?:version|timestamp|changeset|uid)=(?:"[^"<]*"|'[^'<]*')"""
)


def read_file(path: Path, speeds: Speeds, bounds: Bounds | None, *, own_times: bool) -> RoadData:
    """The drivable roads of a file, from the cache if the same bytes were read before."""
    kind = "roads"
    try:
        kind = _kind(path)
        _check_size(path, kind, path.stat().st_size)
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        entry = cache.entry("roads", FORMAT, digest, sorted(speeds.items()), bounds, own_times)
        return cache.fetch(entry) or cache.keep(
            entry, assemble(_links(path, kind, speeds, bounds, own_times), str(path), bounds)
        )
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # Three parsers and three decompressors each have their own.
        cause, _, detail = str(error)[:200].partition(": ")
        if cause == "illegal id":
            problem = f"has the id {detail}. Number its nodes and ways with whole numbers."
        elif cause == "wrong format for coordinate":
            problem = f"has coordinates that are not lon/lat, such as {detail}. Check its CRS."
        else:
            problem = (
                f"cannot be read as {kind} ({type(error).__name__}: {str(error)[:200]}). "
                "If it is damaged or cut short, export or download it again."
            )
        raise InputError(f"{path} {problem}") from error


def _links(
    path: Path, kind: str, speeds: Speeds, bounds: Bounds | None, own_times: bool
) -> Iterator[Link]:
    import networkx

    chunks = _chunks(path, kind)
    if kind == "GraphML":
        # osmnx's own reader refuses the ids and attributes that other tools write.
        graph = networkx.parse_graphml("".join(_decoded(chunks)), force_multigraph=True)
        return graph_links(graph, speeds, str(path), own_times=own_times)
    if kind == "Overpass JSON":
        extract = osm.read_overpass(b"".join(chunks), speeds, str(path), _DOWNLOAD_AGAIN)
    else:
        with writing_scratch(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            copy = Path(folder) / ("roads.pbf" if kind == "PBF" else "roads.osm")
            with copy.open("wb") as file:
                file.writelines(chunks if kind == "PBF" else _for_osmium(path, chunks))
            extract = osm.read_osmium(copy, speeds)
    return osm.osm_links(extract, speeds, str(path), bounds)


def _for_osmium(path: Path, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """XML that osmium takes, and in which it sees what an editor has deleted."""
    rest = ""
    for text in chain(_decoded(chunks), "<"):
        whole, bracket, last = (rest + text).rpartition("<")
        rest = bracket + last
        for remark in re.findall("<remark>([^<]*)", whole):
            osm.check_remark(remark, str(path), _DOWNLOAD_AGAIN)
        whole = re.sub(r"<osm\b", '<osm version="0.6"', _NEEDLESS_XML.sub("", whole))
        yield re.sub(r"""action=["']delete["']""", 'visible="false"', whole).encode()


def _decoded(chunks: Iterator[bytes]) -> Iterator[str]:
    """Only names can be spelt wrong by this, and they are not used."""
    first = next(chunks)
    encoding = wide_encoding(first) or "utf-8-sig"
    return codecs.iterdecode(chain([first], chunks), encoding, errors="replace")


def _kind(path: Path) -> str:
    with _open(path) as file:
        start = file.read(8192).replace(b"\0", b"")  # Without its zeros, UTF-16 reads as ASCII.
    for kind, mark in _MARKS.items():
        if mark in start:
            return kind
    raise InputError(
        f"{path} is not a road file. Use OpenStreetMap XML (.osm, .osm.gz, .osm.bz2, .osm.xz), "
        ".osm.pbf, Overpass JSON, or GraphML saved by osmnx."
    )


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        return _OPENERS.get(file.read(3), open)(path, "rb")


def _chunks(path: Path, kind: str) -> Iterator[bytes]:
    with _open(path) as file:
        while chunk := file.read(_CHUNK_BYTES):
            _check_size(path, kind, file.tell())
            yield chunk


def _check_size(path: Path, kind: str, size: int) -> None:
    if size > MAX_MB[kind] * 1e6:
        raise too_large(str(path), f"{MAX_MB[kind]:,} MB for {kind}")
