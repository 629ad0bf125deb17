"""Roads from an Overpass server.

This makes one request with a time limit. osmnx's own download waits for a busy server without end,
and changes how the whole process resolves host names.
"""

import json
import math
import os
import time

from restoration._errors import InputError
from restoration._travel.roads.cache import cached
from restoration._travel.roads.files import MAX_MB
from restoration._travel.roads.network import Bounds, Network, assemble, great_circle_m, too_large
from restoration._travel.roads.osm import read_overpass
from restoration._travel.roads.rules import Speeds, highway_values
from restoration._travel.roads.ways import Extract, extract_links

TIME_LIMIT_S = 180.0
MAX_AREA_KM2 = 20_000

_CONNECT_LIMIT_S = 15.0
_WAYS_OUT = (
    "name another server in RESTORATION_OVERPASS_URL, or give an .osm.pbf extract as the roads."
)
_BUSY = f"Try again in a few minutes, {_WAYS_OUT}"


def download(bounds: Bounds, speeds: Speeds) -> Network:
    """The drivable network of an area, from the cache if it was downloaded before."""
    # Rounded outwards, so that a slightly different feeder finds the same download.
    west, south = (math.floor(round(edge * 100, 6)) / 100 for edge in bounds[:2])
    east, north = (math.ceil(round(edge * 100, 6)) / 100 for edge in bounds[2:])
    middle = (south + north) / 2
    width_m = great_circle_m([(0, middle), (0.01, middle)]) * (east - west) * 100
    area_km2 = width_m * great_circle_m([(0, south), (0, north)]) / 1e6
    area = f"lon {west:g} to {east:g}, lat {south:g} to {north:g}"
    if area_km2 > MAX_AREA_KM2:
        raise InputError(
            f"The area to download ({area}) is {area_km2:,.0f} km², over the limit of "
            f"{MAX_AREA_KM2:,}. Look for a stray coordinate, or give an .osm.pbf extract."
        )
    ways = f'way["highway"~"^({"|".join(highway_values(speeds))})$"]({south},{west},{north},{east})'

    def build() -> Network:
        links = list(extract_links(_ask(ways), speeds))
        if not links:
            raise InputError(
                f"OpenStreetMap has no drivable roads at {area}. Check that lon and lat are not "
                "swapped, and check --crs or --anchor."
            )
        return assemble(links, "The download")

    return cached((ways, sorted(speeds.items())), build)


def _endpoint() -> str:
    url = os.environ.get("RESTORATION_OVERPASS_URL")
    if not url:
        import osmnx

        url = osmnx.settings.overpass_url
    return url.rstrip("/").removesuffix("/interpreter") + "/interpreter"


def _ask(ways: str) -> Extract:
    url = _endpoint()
    content = _post(url, f"[out:json][timeout:{math.ceil(TIME_LIMIT_S)}];({ways};>;);out qt;")
    try:
        answer = json.loads(content)
        extract = read_overpass(answer)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"The answer from {url} is not Overpass JSON. {_BUSY}") from None
    # A server that runs out of time or memory sends what it has, with a remark.
    if "error" in str(answer.get("remark", "")):
        raise InputError(f"The road server {url} gave up ({answer['remark']}). {_BUSY}")
    return extract


def _post(url: str, query: str) -> bytes:
    import requests

    deadline = time.monotonic() + TIME_LIMIT_S
    late = InputError(f"The road server {url} did not answer within {TIME_LIMIT_S:g} s. {_BUSY}")
    content = bytearray()
    try:
        with requests.post(
            url,
            data={"data": query},
            headers={"User-Agent": "grid-restoration"},
            timeout=(_CONNECT_LIMIT_S, TIME_LIMIT_S),
            stream=True,
        ) as response:
            if not response.ok:
                state = "is busy" if response.status_code in (429, 502, 503, 504) else "refused"
                raise InputError(
                    f"The road server {url} {state} (HTTP {response.status_code}). {_BUSY}"
                )
            for chunk in response.iter_content(4096):
                content += chunk
                if time.monotonic() > deadline:
                    raise late
                if len(content) > MAX_MB["Overpass JSON"] * 1e6:
                    raise too_large("The download", f"{MAX_MB['Overpass JSON']} MB")
    except requests.RequestException as error:
        if time.monotonic() >= deadline:
            raise late from error
        raise InputError(
            f"The road server {url} cannot be reached. Check the connection, {_WAYS_OUT}"
        ) from error
    return bytes(content)
