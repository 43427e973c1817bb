"""What the download button gives, and that it agrees with the page and with ``ipwmeta-book copy``."""

import json
import os
import re

import requests

from copies import MYST, code, prose, words
from ipwmeta_widgets.live.notebooks import WHEEL

ON_THE_PAGE = re.compile(r'class="(?:caption-number">((?:Fig\.|Exercise) [\d.]+)|eqno">\(([\d.]+)\))')
IN_THE_NOTEBOOK = re.compile(r"(?:\*\*|### )((?:Fig\.|Exercise) [\d.]+)|\\tag\{([\d.]+)\}")


def test_the_button_gives_a_plain_notebook_and_the_package(tab):
    def download(name):
        page.get_by_role("button", name="Download this page").hover()
        with page.expect_download() as event:
            page.locator(f".btn-download-{name}-button").click()
        return event.value

    page = tab.visit("toy")
    notebook = download("source")
    text = prose(json.loads(notebook.path().read_bytes()))
    assert notebook.suggested_filename == "toy.ipynb"
    assert "A third of the scale is 3.33." in text
    assert "[Toy (2020)](#ref-toy2020)" in text
    assert not MYST.search(text)
    assert download("wheel").suggested_filename == WHEEL


def test_copies_quote_the_numbers_that_the_build_computed(book_server, copies):
    """The build runs every cell, and ``copy`` only those that it judges to be needed."""
    partial = "--only" in os.environ.get("IPWMETA_BOOK_OPTIONS", "")
    compared = 0
    with requests.Session() as session:
        session.get(book_server.address)
        for path in sorted(copies.glob("*.ipynb")):
            page = session.get(f"{book_server.root}book/{path.stem}.html")
            if partial and not page.ok:
                continue
            download = session.get(f"{book_server.root}_sources/book/{path.name}").json()
            copy = json.loads(path.read_bytes())
            assert code(download) == code(copy), path.name
            assert sorted(IN_THE_NOTEBOOK.findall(prose(download))) == sorted(ON_THE_PAGE.findall(page.text))
            assert partial or words(download) == words(copy), path.name
            compared += 1
    assert compared
