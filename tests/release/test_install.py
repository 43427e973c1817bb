"""The package as users get it: from a wheel, an sdist or a git address, away from the checkout.

The wheel goes into environments of its own, one bare and one with the book extra, so that a dependency
which pyproject.toml leaves out is noticed. The second also builds the book for the browser tests.
"""

import html
import json
import os
import sys
from importlib import metadata
from pathlib import Path

import pytest
import requests

import ipwmeta as im
from copies import prose
from installing import Installation, run
from ipwmeta_widgets.live.notebooks.wheel import WHEEL
from ipwmeta_widgets.live.notebooks.wheel import wheel as notebooks_wheel
from ipwmeta_widgets.live.sources import book_source, pages
from reader import served
from trial_files import workbook

pytestmark = pytest.mark.slow

PAGE = next(path.stem for path in pages(book_source()) if "clopidogrel" in path.stem)
NO_MORE = ("--no-deps", "--no-compile")
TRIALS = "study,effect,se,n\nA,-0.5,0.2,100\nB,-0.3,0.25,80\nC,-0.6,0.3,50\nD,0.1,0.15,200\nE,,,60\n"


def files_under(folder):
    paths = (path for package in folder.glob("ipwmeta*") for path in package.rglob("*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in paths
        if "__pycache__" not in path.parts and "dist-info" not in str(path)
    }


def away_from_the_data(installation, folder):
    """Return the options that run a command in `folder`, as on a computer that has downloaded nothing."""
    variables = {name: value for name, value in installation.variables.items() if "IPWMETA" not in name}
    return {"cwd": folder, "env": variables | {"XDG_CACHE_HOME": str(folder / "cache")}}


def test_the_bare_wheel_works_away_from_the_checkout(distributions, tmp_path):
    bare = Installation(tmp_path / "venv")
    bare.install(distributions)
    scripts, book, away = bare.scripts, bare.book, away_from_the_data(bare, tmp_path)
    (tmp_path / "trials.csv").write_text(TRIALS)
    rows = [line.split(",") for line in TRIALS.splitlines()]
    (tmp_path / "trials.xlsx").write_bytes(workbook(Trials=rows))
    for table in ("trials.csv", "trials.xlsx"):
        assert "IPW" in run(scripts / "ipwmeta", "analyze", table, "--direction", "negative", **away).stdout
    run(
        scripts / "python", "-c", "import ipwmeta_widgets as w; w.SelectionExplorer(); w.Playground()", **away
    )
    (tmp_path / "mine").mkdir()
    for page in pages(book_source()):
        if page.suffix == ".ipynb" and page.stem != PAGE:
            (tmp_path / "mine" / page.name).touch()  # one chapter's numbers show that no extra is needed
    run(book, "copy", "mine", **away)
    chapter = (tmp_path / "mine" / f"{PAGE}.ipynb").read_text(encoding="utf-8")
    assert ("{eval}" in chapter, "from 0.62 to 0.67" in prose(json.loads(chapter))) == (False, True)
    refusal = run(book, "serve", "--no-browser", check=False, **away)
    assert (refusal.returncode, 'pip install ".[book]"' in refusal.stderr) == (1, True)


def test_the_installed_book_builds_on_look_alikes_and_is_served(installed_book, tmp_path):
    """The other pages load no downloaded data set, and nbval runs them all without any."""
    names = [page.stem for page in pages(book_source()) if "if-missing" in page.read_text(encoding="utf-8")]
    only = [f"--only={name}" for name in names]
    book, away = installed_book.book, away_from_the_data(installed_book, tmp_path)
    before = files_under(installed_book.packages)
    run(book, "build", "site", *only, **away)
    with served(*only, command=[book], **away) as server, requests.Session() as session:
        assert "Building" not in server.output
        session.get(server.address)
        page = session.get(f"{server.root}book/09-antidepressants.html").content.decode()
    assert 'id="ipw-live"' in page
    assert im.datasets.antidepressants(look_alike=True).notice in html.unescape(page)
    assert page == (tmp_path / "site/book/09-antidepressants.html").read_text(encoding="utf-8")
    assert files_under(installed_book.packages) == before
    assert sys.platform != "linux" or list((tmp_path / "cache").glob("ipwmeta/builds/*/_build/html"))


def test_the_notebooks_wheel_installs_the_library(tmp_path):
    (tmp_path / WHEEL).write_bytes(notebooks_wheel())
    target = tmp_path / "installed"
    run(sys.executable, "-m", "pip", "install", *NO_MORE, "--no-index", "--target", target, tmp_path / WHEEL)
    assert [path.stem for path in (target / "bin").iterdir()] == ["ipwmeta"]
    (about,) = metadata.distributions(path=[str(target)])
    assert any("requests" in each and "data" in each for each in about.requires)
    script = "import ipwmeta_widgets as w; w.SelectionExplorer(); print(w.__file__)"
    result = run(sys.executable, "-c", script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(target)})
    assert Path(result.stdout.strip()).is_relative_to(target)


def test_the_sdist_and_a_git_address_install_what_the_wheel_does(distributions, tmp_path):
    def installed(name, requirement):
        run(sys.executable, "-m", "pip", "install", *NO_MORE, "--target", tmp_path / name, requirement)
        assert {path.stem for path in (tmp_path / name / "bin").iterdir()} == {"ipwmeta", "ipwmeta-book"}
        return files_under(tmp_path / name)

    wheel = installed("wheel", next(distributions.glob("*.whl")))
    assert f"ipwmeta_widgets/live/_source/book/{PAGE}.ipynb" in wheel
    assert installed("sdist", next(distributions.glob("*.tar.gz"))) == wheel
    assert installed("git", f"git+{(distributions / 'repository').as_uri()}") == wheel
