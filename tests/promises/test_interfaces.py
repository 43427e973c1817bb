"""The first promise: a program written against a release keeps working."""

import io
import json
import socket
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from string import digits

import pytest
import yaml
from packaging.version import Version
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace

import ipwmeta as im
from ipwmeta_widgets.live.moved import first_name, write_signposts
from ipwmeta_widgets.live.sources import page_file, pages

from . import commands, names

ROOT = Path(__file__).resolve().parents[2]


def pins(release, name):
    return json.loads((release / f"{name}.json").read_bytes())


def assert_kept(pinned, present):
    lost = list(names.losses(pinned, present))
    assert not lost, "\n".join(lost)


def test_the_version_is_past_every_release(release):
    assert Version(im.__version__) > Version(release.name)
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == im.__version__


def test_each_package_still_exports_its_names(release):
    pinned = pins(release, "exports")
    assert_kept(pinned, {package: import_module(package).__all__ for package in pinned})


def test_functions_classes_and_constants(release):
    pinned, present = pins(release, "names"), {}
    for path, facts in pinned.items():
        try:
            thing = resolve_name(path)
            if "is" in facts:
                present[path] = facts if thing is resolve_name(facts["is"]) else {"is": "another object"}
            else:
                present[path] = names.describe(thing)
        except (ImportError, AttributeError) as error:
            print(f"{path}: {error}")  # and the comparison reports it as gone
    assert_kept(pinned, present)


def test_controls_and_panels(release):
    pinned = pins(release, "widgets")
    assert_kept(pinned, {path: names.describe_widget(path) for path in pinned})


def test_entry_points_extras_targets_and_page_addresses(release, tmp_path):
    present = commands.project(ROOT)
    (tmp_path / "book").mkdir()
    write_signposts(tmp_path, {page.removesuffix(".html") for page in present["pages"]})
    present["pages"] += [f"book/{path.name}" for path in tmp_path.glob("book/*")]
    assert_kept(pins(release, "project"), present)


def test_only_takes_each_released_name_of_a_page(release):
    for address in pins(release, "project")["pages"]:
        name = Path(address).stem
        page = page_file(ROOT, name)
        assert page in pages(ROOT)
        assert page.stem.lstrip(digits) == name.lstrip(digits)  # only its number may differ
        for spelling in (f"book/{name}", name + page.suffix, f"book/{name}{page.suffix}"):
            assert page_file(ROOT, spelling) == page


def test_work_stays_under_the_name_by_which_a_page_was_first_released(release):
    released = [
        Path(address).stem
        for each in sorted(release.parent.iterdir(), key=lambda folder: Version(folder.name))
        for address in pins(each, "project")["pages"]
    ]
    for address in pins(release, "project")["pages"]:
        page = page_file(ROOT, Path(address).stem).stem
        first = next(name for name in released if name.lstrip(digits) == page.lstrip(digits))
        assert first_name(f"book/{page}") == f"book/{first}"


def test_commands_and_flags(release):
    pinned, present = pins(release, "commands"), commands.commands(pins(release, "project")["scripts"])
    for command in pinned.keys() & present.keys():
        # An argument may stop being required, but none may start.
        allowed = {name for name, facts in pinned[command].items() if facts.pop("required", False)}
        assert {name for name, facts in present[command].items() if "required" in facts} <= allowed, command
    assert_kept(pinned, present)


def test_the_local_servers_routes(release, tmp_path):
    assert_kept(pins(release, "routes"), commands.routes(ROOT, tmp_path))


def test_sphinx_loads_the_extension(release, tmp_path):
    extensions = pins(release, "project")["extensions"]
    folders, warnings = (tmp_path, None, tmp_path / "html", tmp_path / "trees"), io.StringIO()
    with docutils_namespace():
        app = Sphinx(*folders, "html", {"extensions": list(extensions)}, status=None, warning=warnings)
    assert warnings.getvalue() == ""
    assert any(Path(folder, "live", "main.js").is_file() for folder in app.config.html_static_path)


@pytest.mark.parametrize(
    "name",
    [
        "plots.axes:dress",
        "plots.style:SECOND_IPW.colour",
        "weighting.sandwich:contributions",
        "weighting.sandwich:jacobian",
    ],
)
def test_the_inner_names_that_readers_copies_of_released_chapters_use_remain(name):
    assert resolve_name(f"ipwmeta.{name}")


def test_ipwmeta_offline_forbids_downloads(tmp_path, monkeypatch):
    def no_network(*address, **options):
        raise OSError("this test has no network")

    monkeypatch.setattr(socket, "getaddrinfo", no_network)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda name: tmp_path)
    monkeypatch.delenv("IPWMETA_DATA", raising=False)
    monkeypatch.setenv("IPWMETA_OFFLINE", "1")
    with pytest.raises(im.DataUnavailableError, match="IPWMETA_OFFLINE"):
        im.datasets.fetch("cipriani")


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("(a, b=1, *, c, d=2)", True),
        ("(a, b=1, e=0, *, d=2, c, f=None, **more)", True),
        ("(a=0, b=1, c=0, d=2)", True),
        ("(a, *, c, d=2)", False),
        ("(a, e=0, b=1, *, c, d=2)", False),
        ("(a, *, b=1, c, d=2)", False),
        ("(a, /, b=1, *, c, d=2)", False),
        ("(x, b=1, *, c, d=2)", False),
        ("(a, b=2, *, c, d=2)", False),
        ("(a, b=1, *, c, d)", False),
        ("(a, b=1, *, c, d=2, e)", False),
    ],
)
def test_a_signature_may_only_widen(new, accepted):
    assert names.accepts(new, "(a, b=1, *, c, d=2)") is accepted
