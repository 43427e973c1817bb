"""The static site, from a plain file server under a sub-path."""

import gzip
import json
import subprocess
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import ipwmeta as im
from explorer_book import EXPLORERS
from ipwmeta.methods import METHODS
from ipwmeta_widgets.live.downloads import pyodide
from reader import BOOK_COMMAND, Reader, downloads, held_back, hosted

TABLE = "import pandas\nprint(pandas.Series([1, 2, 3]).sum())"
MOVE = """\
import ipywidgets, ipwmeta_widgets as iw
def move(explorer):
    slid = False
    for control in explorer.controls.values():
        if isinstance(control, ipywidgets.Dropdown):
            control.index = len(control.options) - 1
        elif isinstance(control, ipywidgets.Checkbox):
            control.value = not control.value
        elif hasattr(control, "step") and hasattr(control, "max"):
            control.value += control.step if control.value < control.max else -control.step
            slid = True
    explorer.close()
    return slid
"""


@pytest.fixture
def site(toy_site):
    toy_site.requested.clear()
    yield toy_site
    toy_site.refused.clear()


def file_at(site, url):
    return site.folder.parent / urlsplit(url).path[1:]


def damage(reader, site, name):
    """Change one byte of the files whose names start with `name`, until the route is removed."""

    def answer(route):
        content = bytearray(file_at(site, route.request.url).read_bytes())
        content[len(content) // 2] ^= 1
        route.fulfill(body=bytes(content))

    reader.context.route(f"**/python/{name}*", answer)


def test_python_is_downloaded_when_asked_as_needed_and_once(site, new_reader):
    reader = new_reader(site)
    page = reader.visit("toy")
    reader.wait_for("waiting")
    expect(page.get_by_alt_text("A line that rises.")).to_be_visible()
    before = len(site.requested)
    assert not [path for path in site.requested if "/python/" in path or "thebe-core" in path]
    promised = int(reader.bar.inner_text().split(" MB")[0].split()[-1])

    with held_back(reader.context, "**/python/packages-*"):
        page.locator(".ipw-preview").click()
        expect(reader.bar.locator("progress")).to_be_visible()
    reader.wait_until_live()
    files = [file_at(site, path) for path in site.requested[before:]]
    started = sum(path.stat().st_size for path in files if path.is_file())
    assert promised == pytest.approx(started / 1e6, abs=0.6)  # it is shown in whole megabytes
    files = [file_at(site, path) for path in site.requested]
    assert sum(len(gzip.compress(path.read_bytes(), 1)) for path in files if path.is_file()) < 20e6
    assert downloads(site) == ["ipwmeta", "packages", "pyodide", "stdlib"]

    site.refused.append("pandas")
    expect(reader.run(TABLE)).to_contain_text("Could not download")
    site.refused.clear()
    damage(reader, site, "pandas")
    expect(reader.run(TABLE)).to_contain_text("it arrived damaged")
    reader.context.unroute_all()
    expect(reader.run(TABLE)).to_have_text("6")
    downloads(site)

    reader.context.new_cdp_session(page).send("Network.clearBrowserCache")
    page.reload()  # having agreed once, the reader is not asked on each page
    assert reader.wait_for("waiting", "live") == "live"
    expect(reader.run(TABLE)).to_have_text("6")
    assert downloads(site) == []


def test_no_control_waits_for_a_download_and_a_figure_waits_for_one(site, new_reader):
    reader = new_reader(site)
    reader.open("toy")
    downloads(site)
    others = [name for name in EXPLORERS if name != "IdentificationExplorer"]  # it opens with contourpy
    code = f"{MOVE}print(sum(move(getattr(iw, name)()) for name in {others}), 'moved')"
    expect(reader.run(code)).to_have_text(f"{len(others)} moved")
    assert downloads(site) == []
    expect(reader.run(f"{MOVE}iw.last = iw.IdentificationExplorer()\nprint('open')")).to_have_text("open")
    assert downloads(site) == ["modules"]
    expect(reader.run(f"{MOVE}print(move(iw.last))")).to_have_text("True")
    assert downloads(site) == []
    output = reader.run("import ipwmeta.plots\nipwmeta.plots.forest(ipwmeta.datasets.clopidogrel());")
    expect(output.locator("img")).to_be_visible()
    assert downloads(site) == ["matplotlib"]


@pytest.mark.parametrize(
    ("module", "expression", "fails_first"),
    [
        ("special", "ellip_harm(5, 8, 2, 2, 2.5)", False),
        ("optimize", "leastsq(lambda x: [x[0] - 2, x[0] - 4], [0.0])[0][0]", True),
        ("linalg", "eigvalsh([[2, 1], [1, 2]])[1]", False),
    ],
)
def test_openblas_comes_with_first_use_or_a_retry(site, new_reader, module, expression, fails_first):
    reader = new_reader(site)
    reader.open("toy")
    assert "openblas" not in downloads(site)
    code = f"import scipy.{module}\nprint(float(scipy.{module}.{expression}))"
    if fails_first:
        site.refused.append("openblas")
        expect(reader.run(code)).to_contain_text("Could not download")
        site.refused.clear()
        downloads(site)
    printed = reader.run(code)
    expect(printed).not_to_contain_text("Could not download")
    native = eval(expression, vars(import_module(f"scipy.{module}")))
    assert float(printed.inner_text()) == pytest.approx(native, rel=1e-7)  # leastsq stops at 1.5e-8
    assert downloads(site).count("openblas") == 1


@pytest.fixture(scope="module")
def coder(browser, toy_site):
    """A reader with Python running, for the tests that do not ask what is downloaded when."""
    reader = Reader(browser, toy_site)
    reader.open("toy")
    yield reader
    reader.close()
    assert not reader.problems


def test_every_method_gives_the_same_numbers_in_the_browser(coder):
    studies = im.datasets.clopidogrel()
    with im.quiet():
        fits = {name: METHODS[name].fit(studies) for name in METHODS if name not in ("DL, all trials", "IPW")}
    expected = {name: (fit.mu, *fit.confidence_interval()) for name, fit in fits.items()}
    # Searches stop when under 1e-6 of log-likelihood is left, and rounding decides just where.
    code = f"""\
import numpy, ipwmeta as im
from ipwmeta.methods import METHODS
with im.quiet():
    for name, numbers in {json.dumps(expected)}.items():
        fit = METHODS[name].fit(im.datasets.clopidogrel())
        numpy.testing.assert_allclose((fit.mu, *fit.confidence_interval()), numbers, atol=1e-5, err_msg=name)
print("all agree")"""
    expect(coder.run(code)).to_have_text("all agree")


def test_deferred_and_bundled_packages_work(coder):
    code = """\
import io, warnings, jinja2, numpy, openpyxl, scipy.optimize, scipy.special, scipy.linalg, tqdm
import defusedxml.ElementTree, xlrd
book, file = openpyxl.Workbook(), io.BytesIO()
book.active["A1"] = 5
book.save(file)
numpy.testing.assert_allclose(scipy.linalg.eigvalsh([[2, 1], [1, 2]]), [1, 3])
warnings.filterwarnings("ignore", "The occurrence of roundoff")  # in the integral that follows
numpy.testing.assert_allclose(scipy.special.ellip_normal(5, 8, 0, 1), 4 * numpy.pi)
root = scipy.optimize.brentq(lambda x: x - 2, 0, 5)
assert round(scipy.optimize.minimize(lambda x: (x[0] - 2) ** 2, [0]).x[0]) == 2
cell = openpyxl.load_workbook(file).active["A1"]
assert openpyxl.DEFUSEDXML and defusedxml.ElementTree.fromstring("<a>b</a>").text == "b"
assert xlrd.inspect_format(content=file.getvalue()) == "xlsx"
import inspect, matplotlib.figure, pandas, scipy.stats, sqlite3
assert scipy.stats.qmc.Sobol(2, scramble=False).random(2)[1, 0] == 0.5  # from a file of data
figure = matplotlib.figure.Figure()
figure.text(0, 0, r"$\\sum x$", family="STIXGeneral")
figure.add_subplot().contour([[0, 1], [1, 2]])
figure.savefig(io.BytesIO(), format="pdf")
assert pandas.Timestamp("2020-07-01", tz="Europe/London").utcoffset().seconds == 3600
assert inspect.getsource(numpy.linspace).count("def linspace") == 1
assert sqlite3.connect(":memory:").execute("select 1").fetchone() == (1,)
print(cell.value, jinja2.Template("{{ 1 + 2 }}").render(), round(root))"""
    expect(coder.run(code)).to_have_text("5 3 2")
    expect(coder.run("%%time\npass")).to_contain_text("Wall time")


def test_a_failed_or_damaged_download_says_which_and_can_be_retried(site, new_reader):
    reader = new_reader(site)
    reader.visit("toy")

    def fails(button, *words):
        reader.press(button)
        for word in ("Could not download", *words):
            expect(reader.bar).to_contain_text(word)
        assert reader.wait_for("failed", "live") == "failed"

    files = ["thebe-core.min.js", "/pyodide-", "/packages-"]
    for place, (button, file) in enumerate(zip(("Start", "Retry", "Retry"), files, strict=True), 1):
        site.refused[:] = [file]
        # The later files get no answer. One that arrived now would be kept, and could not fail later.
        for later in files[place:]:
            reader.context.route(f"**/python{later}*", lambda route: None)
        fails(button, file)
        reader.context.unroute_all(behavior="ignoreErrors")
    site.refused[:] = ["/worker-"]
    reader.context.new_cdp_session(reader.page).send("Network.clearBrowserCache")
    fails("Retry", "the script that runs Python")
    site.refused.clear()
    damage(reader, site, "packages")
    fails("Retry", "/packages-", "it arrived damaged")
    reader.context.unroute_all()
    reader.press("Retry")
    reader.wait_until_live()
    expect(reader.page.locator(".widget-slider")).to_be_visible()

    downloads(site)
    spoil = """async () => {
      const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
      const database = await done(indexedDB.open((await indexedDB.databases())[0].name));
      const files = database.transaction("files", "readwrite").objectStore("files");
      const key = (await done(files.getAllKeys())).find((key) => key.startsWith("stdlib"));
      files.put(new Blob(["damaged"]), key);
      await new Promise((resolve) => (files.transaction.oncomplete = resolve));
    }"""
    reader.page.evaluate(spoil)
    reader.context.new_cdp_session(reader.page).send("Network.clearBrowserCache")  # or that may answer
    reader.open("toy")  # what the browser kept is replaced without a word
    assert downloads(site) == ["stdlib"]


def test_an_ipad_on_plain_http_without_storage(site, new_reader):
    """The browser is given local files in another host's name: no request leaves this machine."""
    reader = new_reader(site)
    reader.book = SimpleNamespace(root=f"http://course.test/{site.folder.name}/")

    def stand_in(route):
        path = file_at(site, route.request.url)
        if path.name.startswith("worker-"):
            refusal = "indexedDB.open = () => { throw new Error('Not allowed.'); };\n"
            route.fulfill(body=refusal + path.read_text(encoding="utf-8"), content_type="text/javascript")
        else:
            route.fulfill(path=path)

    reader.context.route("http://course.test/**", stand_in)
    reader.context.add_init_script(
        "Object.defineProperties(navigator, {platform: {value: 'MacIntel'}, maxTouchPoints: {value: 5}})"
    )
    reader.open("toy")
    # That function needs WebAssembly's garbage collection, which crashes Safari on iPadOS 18.
    code = "import js, pyodide_js, tqdm\nprint(js.isSecureContext, pyodide_js._module._PyEM_CountArgsPtr)"
    expect(reader.run(code)).to_have_text("False 0")
    assert all(problem.startswith("outside request: http://course.test/") for problem in reader.problems)
    reader.problems.clear()


def test_with_no_pyodide_at_hand_it_alone_comes_from_its_cdn(
    pyodide_folder, toy_options, new_reader, tmp_path
):
    """The browser is given local files in the CDN's name: no request leaves this machine."""
    subprocess.run([*BOOK_COMMAND, "build", tmp_path / "site", *toy_options], check=True)
    assert not list(tmp_path.rglob("*.bin"))

    def stand_in(route):
        path = pyodide_folder / route.request.url.removeprefix(pyodide.CDN)
        route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})

    with hosted(tmp_path / "site") as host:
        reader = new_reader(host)
        reader.context.route(f"{pyodide.CDN}*", stand_in)
        reader.open("toy")
        assert not [problem for problem in reader.problems if "matplotlib-3" in problem]
        expect(reader.run("import pytz; print(pytz.utc)")).to_have_text("UTC")
        expect(
            reader.run("import matplotlib.pyplot as plt; plt.plot([1, 2]);").locator("img")
        ).to_be_visible()
        asked = len(reader.problems)
        reader.open("toy")
        assert len(reader.problems) == asked
    assert reader.problems
    assert all(problem.startswith(f"outside request: {pyodide.CDN}") for problem in reader.problems)
    reader.problems.clear()
