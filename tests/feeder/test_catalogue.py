import functools
import hashlib
import http.server
import threading

import pytest

from restoration._errors import InputError
from restoration._feeder import catalogue
from restoration._feeder.catalogue import Entry, find_master, read_catalogue
from restoration._progress import silent
from tests.feeder.small import write

FILES = {"master.dss": "redirect rest.dss", "rest.dss": "new circuit.remote"}


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_request(self, code="-", size="-"):
        self.server.paths.append(self.path)

    def log_error(self, *details):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves FILES on loopback, as the catalogue's only feeder."""
    served = write(tmp_path / "served", "", FILES).parent
    handler = functools.partial(Handler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        server.paths = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        sha256 = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in FILES.items()}
        entry = Entry("master.dss", f"http://127.0.0.1:{server.server_port}/", sha256)
        monkeypatch.setattr(catalogue, "read_catalogue", lambda: {"remote": entry})
        monkeypatch.setenv("RESTORATION_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.delenv("RESTORATION_DATA", raising=False)
        yield server
        server.shutdown()


def test_a_feeder_is_downloaded_once_and_a_spoilt_file_again(server, capfd):
    master = find_master("Remote", silent)
    assert {path.name: path.read_text() for path in master.parent.iterdir()} == FILES
    assert find_master("remote", silent) == master
    assert server.paths == ["/master.dss", "/rest.dss"]
    master.write_text("spoilt")
    assert find_master("remote", silent).read_text() == FILES["master.dss"]
    assert server.paths[2:] == ["/master.dss"]
    assert capfd.readouterr() == ("", "")


def test_a_wrong_checksum_is_refused_and_not_kept(server, tmp_path):
    (tmp_path / "served" / "rest.dss").write_text("new circuit.other")
    with pytest.raises(InputError, match=r"rest\.dss .*checksum is wrong"):
        find_master("remote", silent)
    assert [path.name for path in (tmp_path / "cache/feeders/remote").iterdir()] == ["master.dss"]


def test_offline_the_message_says_how_to_supply_it(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"folder named remote and set RESTORATION_DATA"):
        find_master("remote", silent)


@pytest.mark.parametrize("folder", ["feeders/remote", "remote"])
def test_restoration_data_spares_the_download(server, tmp_path, monkeypatch, folder):
    master = write(tmp_path / "data" / folder, "")
    monkeypatch.setenv("RESTORATION_DATA", str(tmp_path / "data"))
    assert (find_master("remote", silent), server.paths) == (master.resolve(), [])


@pytest.mark.parametrize("name", ["ckt5", "ieee8500", "ieee9500"])
def test_the_checksums_are_those_of_the_published_files(data, name):
    entry = read_catalogue()[name]
    folder = data / "feeders" / name
    redirected = {
        line.split()[1]
        for line in (folder / entry.master).read_text().splitlines()
        if line.lower().startswith(("redirect", "buscoords", "uuids"))
    }
    assert entry.sha256 == {
        file: hashlib.sha256((folder / file).read_bytes()).hexdigest()
        for file in {entry.master, *redirected}
    }


@pytest.mark.parametrize("name", ["ieee13", "demo", "ties"])
def test_bundled_feeders(name):
    assert find_master(name, silent).is_file()
