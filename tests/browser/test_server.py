"""``ipwmeta-book serve``: who may use it, and how it starts and stops."""

import socket
from contextlib import suppress

import psutil
import pytest
import requests
from playwright.sync_api import expect

from reader import served


def kernels(server):
    found = []
    for child in psutil.Process(server.process.pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):  # an earlier test's kernel may be stopping
            if "ipykernel_launcher" in child.cmdline():
                found.append(child)
    return found


def api(server):
    return server.root.removesuffix("read/") + "api/"


@pytest.mark.parametrize("query", ["", "?token=wrong"])
def test_without_the_token_there_is_neither_book_nor_kernel(toy_server, query):
    for path in ("", "book/toy.html", "_static/live/main.js", "_static/live/backend.json"):
        response = requests.get(toy_server.root + path + query)
        assert (response.status_code, "needs its token" in response.text) == (403, True)
    assert requests.head(toy_server.root + query).status_code == 403
    assert requests.post(api(toy_server) + "kernels" + query).status_code == 403
    assert requests.get(api(toy_server) + "contents" + query).status_code == 403


def test_it_listens_on_loopback_only(toy_server):
    sockets = psutil.Process(toy_server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_the_printed_address_goes_live_with_no_click(toy_server, new_reader):
    reader = new_reader(toy_server)
    reader.context.clear_cookies()
    reader.page.goto(toy_server.address)
    reader.wait_until_live()
    assert reader.page.url == f"{toy_server.root}book/toy.html"


def test_leaving_a_page_stops_its_kernel(toy_server, new_reader):
    reader = new_reader(toy_server)
    before = set(kernels(toy_server))
    reader.open("toy")
    (kernel,) = set(kernels(toy_server)) - before
    reader.visit("reference")
    assert psutil.wait_procs([kernel], timeout=60)[1] == []


def test_a_dead_kernel_is_reported_and_can_be_retried(toy_server, new_reader):
    reader = new_reader(toy_server)
    before = set(kernels(toy_server))
    page = reader.open("toy")
    (kernel,) = set(kernels(toy_server)) - before
    kernel.kill()
    reader.wait_for("failed")
    expect(page.locator(".widget-slider")).to_have_count(0)
    reader.press("Retry")
    reader.wait_until_live()
    expect(page.locator(".widget-slider")).to_be_visible()


def test_a_busy_port_is_passed_over_and_ctrl_c_leaves_no_kernel(toy_server, toy_options, new_reader):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with served(*toy_options, "--port", port) as server:
            assert f"Port {port} is busy" in server.output
            assert server.token != toy_server.token
            reader = new_reader(server)
            page = reader.open("toy")
            running = kernels(server)
            assert len(running) == 1
            server.interrupt()
    assert server.process.returncode == 0
    assert "Traceback" not in server.output
    assert not running[0].is_running()
    reader.wait_for("failed")
    reader.press("Retry")
    expect(reader.bar).to_contain_text("still running?")
    expect(page.locator(".widget-slider")).to_have_count(0)
