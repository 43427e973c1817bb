"""Runs a notebook in JupyterLab, and saves it with its widgets' state."""

import base64
import json
import os
import re
import secrets
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

import nbformat
from playwright.sync_api import expect

import toy_book
import trial_files
from reader import PATIENCE_MS, upload
from webdrivers import until

SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false"},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
    "@jupyter-widgets/jupyterlab-manager/plugin": {"saveState": True},
}


def listening(runtime):
    """Return JupyterLab's port, if it answers. Its file is written before it listens."""
    for path in runtime.glob("jpserver-*.json"):
        with suppress(OSError, ValueError):
            port = json.loads(path.read_bytes())["port"]
            socket.create_connection(("127.0.0.1", port)).close()
            return port
    return None


@contextmanager
def lab_server(folder, *, theme="Light", **variables):
    """Start JupyterLab in `folder`, with settings of its own. Give a function from files to addresses."""
    themes = {"@jupyterlab/apputils-extension/themes": {"theme": f"JupyterLab {theme}"}}
    for name, values in (SETTINGS | themes).items():
        path = folder / f"config/lab/user-settings/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    token, runtime = secrets.token_hex(), folder / "runtime"
    variables |= {"JUPYTER_CONFIG_DIR": folder / "config", "JUPYTER_RUNTIME_DIR": runtime}
    variables |= {"JUPYTER_TOKEN": token, "IPYTHONDIR": folder / "ipython"}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port=0", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.news_url=", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            until(lambda: server.poll() is not None or listening(runtime), "JupyterLab to start")
            assert server.poll() is None, "JupyterLab did not start"
            port = listening(runtime)
            yield lambda name: f"http://127.0.0.1:{port}/lab/tree/{name}?token={token}"
        finally:
            server.terminate()


class Notebook:
    """A notebook that is open in JupyterLab."""

    def __init__(self, page, address, path):
        self.page, self.path = page, path
        page.goto(address)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )

    def run(self, index):
        """Run a cell, and give the place of its output."""
        self.page.evaluate(
            "index => { jupyterapp.shell.currentWidget.content.activeCellIndex = index }", index
        )
        self.page.evaluate("jupyterapp.commands.execute('notebook:run-cell').then(() => null)")
        return self.page.locator(".jp-Cell").nth(index).locator(".jp-OutputArea")

    def saved(self):
        """Save, and return the file's text, followed by all that it holds in base64."""
        self.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        text = self.path.read_text(encoding="utf-8")
        assert "widget-state+json" in text
        packed = re.findall(r'(?:base64,|"data": ")([A-Za-z0-9+/]+=*)', text)
        return text + "".join(base64.b64decode(each).decode(errors="replace") for each in packed)


@contextmanager
def notebook(browser, folder, cells, **options):
    """Write a notebook with these code cells, and open it. `options` are those of `lab_server`."""
    path = folder / "try.ipynb"
    nbformat.write(toy_book.new_notebook(cells=[*map(toy_book.code, cells)], metadata=toy_book.KERNEL), path)
    with (
        lab_server(folder, **options) as address,
        browser.new_context(viewport={"width": 1300, "height": 2000}) as context,
    ):
        context.set_default_timeout(PATIENCE_MS)
        yield Notebook(context.new_page(), address(path.name), path)


def check_what_a_saved_workbench_keeps(notebook, cell):
    """Use the workbench of this cell. Each word in capitals reaches it in one way only."""
    bench = notebook.run(cell).locator(".ipw-workbench")
    expect(bench.get_by_text("Saving this notebook can save your data with it")).to_be_visible()
    bench.get_by_role("button", name="Paste a table").click()
    bench.get_by_label("Paste a table").fill("PASTED")

    # The preview has only the first rows, and no result has the column of notes.
    header, *rows = trial_files.numbered_table().replace("Aradi 2012", "SHOWN").splitlines()
    table = [f"{header},HEADER", *(f"{row}," for row in rows[:-1]), f"{rows[-1]},UNSHOWN"]
    upload(bench, "Upload a table", "first.csv", "\n".join(table[:-1]).encode())
    expect(bench).to_contain_text("Read 11 published")
    for _ in range(2):  # the same file again counts too, and the direction must be chosen anew
        upload(bench, "Upload a table", "FILENAME.csv", "\n".join(table).encode())
        expect(bench).to_contain_text("Read 12 published")
        expect(bench).to_contain_text("Say which results journals favour")
        bench.get_by_label("Journals favour").select_option(label="Ratios below 1, or values below 0")
        expect(bench.get_by_role("button", name="Compare the methods")).to_be_enabled()
    export = trial_files.ctgov_csv().replace("NCT01371058", "A1<i>RECORD</i>")
    upload(bench, "Upload an export", "search.csv", export.encode())
    expect(bench.get_by_role("checkbox", name="A1<i>RECORD</i>")).to_be_visible()
    bench.get_by_role("button", name="Compare the methods").click()
    expect(bench.get_by_role("link", name="Download the report")).to_be_visible()
    expect(bench).to_contain_text("0.622 [0.441, 0.877]")

    def kept():
        words = r"\b(?:PASTED|SHOWN|UNSHOWN|HEADER|FILENAME|RECORD)\b|0\.441, 0\.877"
        return set(re.findall(words, notebook.saved()))

    everything_shown = {"PASTED", "SHOWN", "HEADER", "FILENAME", "RECORD", "0.441, 0.877"}
    assert kept() == everything_shown

    # Running the cell again hides the first workbench, and the button of the second must reach it.
    notebook.run(cell)
    expect(bench).not_to_contain_text("Read 12 published")
    bench.get_by_role("button", name="Try an example").click()
    expect(bench.get_by_label("Journals favour")).to_be_visible()
    assert kept() == everything_shown
    bench.get_by_role("button", name="Remove my data").click()
    expect(bench.get_by_label("Journals favour")).to_be_hidden()
    notebook.run(0)  # which the kernel answers only once it has emptied them all
    assert kept() == set()
