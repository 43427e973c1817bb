"""What serve and build download by default. A loopback server stands for every host."""

import dataclasses
import hashlib
import json
import os
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from ipwmeta import datasets
from ipwmeta.datasets import download, transfer
from ipwmeta.datasets.sources import SOURCES
from ipwmeta_widgets.live import cli, downloads
from ipwmeta_widgets.live.downloads import pyodide


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.silent:
            self.server.closing.wait()
        elif (body := self.server.files.get(self.path[1:])) is None:
            self.send_error(404)
        else:
            self.send_response(200)
            self.end_headers()
            for byte in body:
                time.sleep(self.server.pauses.get(self.path[1:], 0))
                self.wfile.write(bytes([byte]))

    def log_message(self, *args):
        pass


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def host(tmp_path, monkeypatch):
    """Point every download at small files on loopback, and only then allow downloads."""
    files = {name: name.encode() for name in (*SOURCES, *pyodide.RUNTIME)}
    files |= {f"{package.name}.whl": package.name.encode() for package in pyodide.PACKAGES}
    entries = {
        p.name: {"file_name": f"{p.name}.whl", "sha256": sha256(p.name.encode())} for p in pyodide.PACKAGES
    }
    files[pyodide.LOCK] = json.dumps({"info": {"version": pyodide.VERSION}, "packages": entries}).encode()
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.silent, server.pauses = files, [], False, {}
        server.closing = threading.Event()
        root = f"http://127.0.0.1:{server.server_port}/"
        for name, source in SOURCES.items():
            toy = dataclasses.replace(source, url=root + name, sha256=sha256(files[name]))
            monkeypatch.setitem(SOURCES, name, toy)
        monkeypatch.setattr(pyodide, "CDN", root)
        monkeypatch.setattr(pyodide, "SHA256", {name: sha256(files[name]) for name in pyodide.RUNTIME})
        monkeypatch.setattr(download, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.setattr(downloads, "user_cache", lambda: tmp_path / "cache")
        monkeypatch.setattr(downloads, "NOTICEABLE", 60)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("IPWMETA_DATA", raising=False)
        monkeypatch.delenv("IPWMETA_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def build(host, tmp_path, monkeypatch):
    """Run the build command without its slow steps, and give the Pyodide that the site would carry."""
    given = []
    monkeypatch.setattr(cli, "build_book", lambda *args, **kwargs: tmp_path / "html")
    monkeypatch.setattr(cli, "runtime_files", lambda folder: given.append(folder) or {})

    def run(*options):
        host.requests.clear()
        assert cli.main(["build", str(tmp_path / "site"), *map(str, options)]) == 0
        return given.pop()

    return run


def test_everything_is_fetched_once(build, host, monkeypatch):
    folder = build()
    assert sorted(host.requests) == sorted(f"/{name}" for name in host.files)
    assert len(pyodide.local_packages(folder)) == len(pyodide.PACKAGES)
    assert all(map(datasets.available, SOURCES))
    assert (build(), host.requests) == (folder, [])
    (folder / "pyodide.js").write_text("damaged")
    assert (build(), host.requests) == (folder, ["/pyodide.js"])
    monkeypatch.setenv("IPWMETA_OFFLINE", "1")
    assert build() == folder


def test_the_flags_fetch_no_pyodide(build, host, tmp_path):
    assert (build("--cdn"), host.requests) == (None, [f"/{name}" for name in SOURCES])
    own = build().rename(tmp_path / "own")
    assert (build("--pyodide", own), host.requests) == (own, [])


def test_serve_fetches_only_the_data_and_check_nothing(build, host, monkeypatch):
    monkeypatch.setattr("ipwmeta_widgets.live.server.serve", lambda *args, **kwargs: None)
    assert (cli.main(["check"]), cli.main(["serve", "--only", "nothing"]), host.requests) == (0, 1, [])
    assert (cli.main(["serve"]), host.requests) == (0, [f"/{name}" for name in SOURCES])


@pytest.mark.parametrize("name", [pyodide.LOCK, "pyodide.asm.wasm", "scipy.whl"])
def test_a_wrong_file_is_never_kept(name, build, host, tmp_path, capsys):
    right, host.files[name] = host.files[name], b"wrong"
    assert build() is None
    assert "did not match its SHA-256" in capsys.readouterr().out
    assert not list(tmp_path.rglob(name))
    host.files[name] = right
    assert build(), "a prompt failure does not put off the next try"


def test_one_missing_data_set_does_not_stop_the_others(build, host, capsys):
    del host.files["antidepressants"]
    assert build()
    assert (
        "real data of antidepressants, because the server answered with error 404" in capsys.readouterr().out
    )


def test_offline_forbids_every_download(build, host, monkeypatch, capsys):
    monkeypatch.setenv("IPWMETA_OFFLINE", "1")
    assert (build("--retry-downloads"), host.requests) == (None, [])
    said = capsys.readouterr().out
    assert all(part in said for part in ("look-alikes", "from its CDN", "unset IPWMETA_OFFLINE"))


@pytest.mark.parametrize("fault", ["silence", "slow names"])
def test_a_dead_network_is_waited_for_once_a_day(fault, build, host, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(downloads, "NOTICEABLE", 0.1)
    with monkeypatch.context() as dead:
        dead.setattr(transfer, "_PATIENCE", 0.2)
        dead.setattr(host, "silent", True)
        if fault == "slow names":
            dead.setattr(socket, "getaddrinfo", lambda *args: host.closing.wait() and [])
        assert build() is None
        said = capsys.readouterr().out
        assert (said.count("did not answer"), said.count("--retry-downloads")) == (2, 2)
        assert len(host.requests) <= 2
        assert build() is None
        assert capsys.readouterr().out.count("less than a day ago") == 2
    yesterday = time.time() - downloads.REST
    os.utime(tmp_path / "cache/data-download-failed", (yesterday, yesterday))
    assert (build(), datasets.available("axfors")) == (None, True)
    assert build("--retry-downloads")


def test_a_slow_download_finishes(build, host, monkeypatch):
    monkeypatch.setattr(transfer, "_PATIENCE", 1)
    monkeypatch.setattr(transfer, "_LATER_PATIENCE", 1)
    host.pauses["antidepressants"] = 0.1  # for each of its 15 bytes
    build("--cdn")
    assert datasets.available("antidepressants")


@pytest.mark.parametrize("variables", [None, {"LANG": "C"}])
def test_commands_that_tests_start_are_offline(variables):
    code = "import os; print(os.environ['IPWMETA_OFFLINE'], end='')"
    assert subprocess.check_output([sys.executable, "-c", code], env=variables) == b"1"


def test_the_pinned_hashes_are_those_of_the_release(pyodide_folder):
    assert {name: sha256((pyodide_folder / name).read_bytes()) for name in pyodide.RUNTIME} == pyodide.SHA256
