import contextlib
import copy
import json
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import numpy as np
import osmnx as ox
import pytest

from restoration import load_roads
from restoration._errors import InputError
from restoration._travel.roads import download
from tests.travel.towns import A, B, E, lonlat, there_and_back_km

BOUNDS = (9.99, 49.99, 10.02, 50.01)
TRIANGLE = {
    "elements": [
        {"type": "way", "id": 1, "nodes": [0, 1], "tags": {"highway": "primary", "oneway": "yes"}},
        {"type": "way", "id": 2, "nodes": [1, 2, 0], "tags": {"highway": "residential"}},
        *(
            {"type": "node", "id": node, "lon": lonlat(*point)[0], "lat": lonlat(*point)[1]}
            for node, point in enumerate([A, B, E])
        ),
    ]
}


def settings():
    return {name: getattr(ox.settings, name) for name in ox.settings.__annotations__}


class Overpass(BaseHTTPRequestHandler):
    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.requests.append((self.path, form["data"][0]))
        self.server.authorization = self.headers["Authorization"]
        if self.server.status is None:
            self.server.finished.wait()
            return
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.body.encode())

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, cache):
    with ThreadingHTTPServer(("127.0.0.1", 0), Overpass) as server:
        server.requests, server.status, server.body = [], 200, json.dumps(TRIANGLE)
        server.finished = threading.Event()
        url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("RESTORATION_OVERPASS_URL", f"{url}/api")
        monkeypatch.setattr(ox.settings, "overpass_url", f"{url}/of-osmnx")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_the_feeders_area_is_downloaded_once(server):
    assert there_and_back_km("osm", A, B) == (1, 1.62)
    assert there_and_back_km("osm", A, B) == (1, 1.62)
    [(path, query)] = server.requests
    assert path == "/api/interpreter"
    lat_lon = np.array(re.search("poly:'(.*?)'", query)[1].split(), dtype=float).reshape(-1, 2)
    # osmnx adds 500 m on every side.
    assert lat_lon.min(axis=0) == pytest.approx([49.98 - 0.0045, 9.97 - 0.007], abs=1e-4)
    assert lat_lon.max(axis=0) == pytest.approx([50.03 + 0.0045, 10.05 + 0.007], abs=1e-4)


@pytest.mark.parametrize("status", [200, 429])
def test_a_download_leaves_the_process_as_it_was(server, monkeypatch, tmp_path, cache, status):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ox.settings, "requests_kwargs", {"auth": ("desk", "storm")})
    cache.write_bytes(b"a file, where a folder should be")
    before, resolve, hosts = copy.deepcopy(settings()), socket.getaddrinfo, []
    connect = socket.socket.connect
    monkeypatch.setattr(
        socket.socket, "connect", lambda self, to: hosts.append(to[0]) or connect(self, to)
    )
    server.status = status
    with pytest.raises(InputError, match="busy") if status == 429 else contextlib.nullcontext():
        load_roads("osm", bounds=(9.5, 49.5, 10.5, 50.5))
    assert (settings(), socket.getaddrinfo) == (before, resolve)
    assert hosts == ["127.0.0.1"]
    assert server.authorization.startswith("Basic ")
    assert list(tmp_path.iterdir()) == [cache]


def test_an_answer_that_is_too_large(monkeypatch):
    monkeypatch.setitem(download.MAX_MB, "Overpass JSON", 0.0001)
    with pytest.raises(InputError, match="download is over the limit"):
        load_roads("osm", bounds=BOUNDS)


def test_the_server_that_osmnx_is_set_to_is_the_default(server, monkeypatch):
    monkeypatch.delenv("RESTORATION_OVERPASS_URL")
    load_roads("osm", bounds=BOUNDS)
    assert server.requests[0][0] == "/of-osmnx/interpreter"


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (429, "", r"is busy \(HTTP 429\). Try again"),
        (504, "", r"is busy \(HTTP 504\). Try again"),
        (404, "", r"refused \(HTTP 404\)"),
        (200, "<html>Sign in to the hotel's network</html>", "not Overpass JSON"),
        (200, '{"elements": []}', "no drivable roads at lon 9.99 to 10.02.*swapped"),
        (200, json.dumps(TRIANGLE | {"remark": "runtime error: timed out"}), "gave up"),
        (None, "", "did not answer within 0.3 s"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_failure_says_what_to_do_and_is_not_cached(
    server, monkeypatch, cache, status, body, message
):
    server.status, server.body = status, body
    monkeypatch.setattr(download, "TIME_LIMIT_S", 60 if status else 0.3)
    with pytest.raises(InputError, match=message):
        load_roads("osm", bounds=BOUNDS)
    assert not cache.exists()


def test_a_server_that_is_down(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"cannot be reached.*\.osm\.pbf"):
        load_roads("osm", bounds=BOUNDS)


def test_what_is_refused_before_asking(server):
    with pytest.raises(InputError, match="give bounds"):
        load_roads("osm")
    with pytest.raises(InputError, match="over the limit of 20,000"):
        load_roads("osm", bounds=(8, 48, 12, 52))
    assert server.requests == []


def test_a_saved_answer_is_a_road_file(tmp_path):
    (tmp_path / "export.json").write_text(json.dumps(TRIANGLE), encoding="utf-8")
    assert there_and_back_km(tmp_path / "export.json", A, B) == (1, 1.62)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(TRIANGLE | {"remark": "runtime error: timed out"}), "incomplete.*timed out"),
        (json.dumps(TRIANGLE).replace('"id": 2', '"id": "mill"'), "id 'mill'.*whole numbers"),
    ],
    ids=["remark", "id"],
)
def test_a_bad_saved_answer(tmp_path, text, message):
    (tmp_path / "export.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_roads(tmp_path / "export.json")
