"""Roads from an Overpass server: osmnx asks for them, under our limits."""

import math
import os
import socket
import time
from contextlib import ExitStack, suppress
from typing import Any

from restoration._errors import InputError, taking_apart
from restoration._files import cache
from restoration._travel.geometry import Bounds, great_circle_m
from restoration._travel.roads.data import FORMAT, RoadData, assemble, too_large
from restoration._travel.roads.files import MAX_MB
from restoration._travel.roads.osm import Extract, osm_links, read_overpass
from restoration._travel.roads.truck import Speeds

TIME_LIMIT_S = 180.0
MAX_AREA_KM2 = 20_000

_CONNECT_LIMIT_S = 15.0
_WAYS_OUT = (
    "name another server in RESTORATION_OVERPASS_URL, or give an .osm.pbf extract as the roads."
)
_BUSY = f"Try again in a few minutes, {_WAYS_OUT}"


def download(bounds: Bounds, speeds: Speeds) -> RoadData:
    """The drivable roads of an area, from the cache if it was downloaded before."""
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
    entry = cache.entry("roads", FORMAT, area, sorted(speeds.items()))
    if isinstance(roads := cache.fetch(entry), RoadData):
        return roads
    extract = _ask((west, south, east, north), speeds)
    if not extract.ways:
        raise InputError(
            f"OpenStreetMap has no drivable roads at {area}. Check that lon and lat are not "
            "swapped, and check --crs or --anchor."
        )
    return cache.keep(entry, assemble(osm_links(extract, speeds, "The download"), "The download"))


def _ask(bounds: Bounds, speeds: Speeds) -> Extract:
    """Take the answer as it arrives: osmnx would retry without end, and accept half of one."""
    import osmnx

    url = os.environ.get("RESTORATION_OVERPASS_URL") or osmnx.settings.overpass_url
    url = url.rstrip("/").removesuffix("/interpreter")
    server, deadline = f"The road server {url}", time.monotonic() + TIME_LIMIT_S
    content = bytearray()

    def receive(response: Any, **_: Any) -> None:
        if response.is_redirect:
            return
        with response:
            if not response.ok:
                state = "is busy" if response.status_code in (429, 502, 503, 504) else "refused"
                raise InputError(f"{server} {state} (HTTP {response.status_code}). {_BUSY}")
            for chunk in response.iter_content(4096):
                content.extend(chunk)
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(content) > MAX_MB["Overpass JSON"] * 1e6:
                    raise too_large("The download", f"{MAX_MB['Overpass JSON']} MB")
        raise InterruptedError  # From here on, the answer takes the way of a file.

    hook = {"stream": True, "hooks": {"response": receive}}
    settings = {
        "overpass_url": url,
        "overpass_settings": f"[out:json][timeout:{math.ceil(TIME_LIMIT_S)}]{{maxsize}}",
        "requests_timeout": (_CONNECT_LIMIT_S, TIME_LIMIT_S),
        "requests_kwargs": osmnx.settings.requests_kwargs | hook,
        "max_query_area_size": math.inf,
        "overpass_rate_limit": False,  # Its wait for a free slot has no limit.
        "doh_url_template": None,  # Ask no host but the one that was named.
        "use_cache": False,
    }
    try:
        with ExitStack() as undo, suppress(InterruptedError):
            undo.callback(setattr, socket, "getaddrinfo", socket.getaddrinfo)  # osmnx replaces it.
            for name, value in settings.items():
                undo.callback(setattr, osmnx.settings, name, getattr(osmnx.settings, name))
                setattr(osmnx.settings, name, value)
            ways = f'["highway"~"^({"|".join(sorted(speeds))})$"]'
            osmnx.graph_from_bbox(bounds, custom_filter=ways)
    except (OSError, UnicodeError) as error:
        problem = f"cannot be reached. Check the connection, {_WAYS_OUT}"
        if time.monotonic() >= deadline:
            problem = f"did not answer within {TIME_LIMIT_S:g} s. {_BUSY}"
        raise InputError(f"{server} {problem}") from error
    with taking_apart(f"The answer from {url} is not Overpass JSON", _BUSY):
        return read_overpass(bytes(content), speeds, "The download", _BUSY)
