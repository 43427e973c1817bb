"""The second promise: what a release stored opens whole, and what it wrote is still written."""

import csv
import json
import shutil
from concurrent.futures import Executor

import numpy as np
import pytest

import ipwmeta as im
from ipwmeta.cli import main
from ipwmeta.simulation import Method, default_methods, run_study
from ipwmeta_widgets.live import BookError
from ipwmeta_widgets.live.site import write_site

from . import runs

# Simulation tables hold five significant digits, and another processor may round the last the other way.
FIVE_DIGITS = 1e-4
# Preston's and Copas's searches stop near their maxima, at a point that depends on rounding.
SEARCHED = 1e-6

#: Sentences, and the version: these must still be written, but may say something else.
FREE = {
    *("note", "notes", "meaning", "reason", "flags", "cautions", "findings", "diagnostics"),
    "ipwmeta_version",
}
#: Whichever of these a row has tell it from the others.
ROW_KEYS = ("id", "study", "column", "parameter", "method", "selection", "solver", "interval")


def assert_holds(new, old, *, rel, statuses=(), where=""):
    """Check that `new` has every row, key and value of `old`. A status may give way to a new one."""
    options = {"rel": rel, "statuses": statuses}
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}/{key} is gone"
            if key in FREE:
                assert type(new[key]) is type(value), f"{where}/{key}"
            elif not (key == "status" and value in statuses and new[key] and new[key] not in statuses):
                assert_holds(new[key], value, where=f"{where}/{key}", **options)
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        keys = [key for key in ROW_KEYS if key in old[0]]
        for row in old:
            name = [row[key] for key in keys]
            found = [other for other in new if [other.get(key) for key in keys] == name]
            assert len(found) == 1, f"{where} has {len(found)} rows for {name}"
            assert_holds(found[0], row, where=f"{where}/{name}", **options)
    elif np.asarray(old).dtype.kind == "f":
        assert new == pytest.approx(old, rel=rel, abs=1e-12), where
    else:
        assert new == old, where


def read(path):
    """Read JSON, or CSV as a list of rows in which numbers are numbers."""
    text = path.read_text(encoding="utf-8")
    return json.loads(text) if path.suffix == ".json" else rows(text)


def rows(text):
    def cell(value):
        try:
            return float(value)
        except ValueError:
            return value

    return [{key: cell(value) for key, value in row.items()} for row in csv.DictReader(text.splitlines())]


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


class NoWork(Executor):
    def submit(self, function, /, *arguments, **options):
        pytest.fail(f"The checkpoint was not used for {arguments}.")


@pytest.mark.parametrize("name", runs.SIMULATIONS)
def test_a_run_resumes_from_a_checkpoint_and_computes_nothing(release, name, tmp_path):
    folder = shutil.copytree(release / "simulations" / name, tmp_path / name)
    blocks = []
    for path in sorted(folder.iterdir()):
        with np.load(path) as archive:
            blocks.append(json.loads(str(archive["block"])))
    scenario, methods = im.Scenario(**blocks[0]["scenario"]), [Method(**b["method"]) for b in blocks]
    assert set(methods) <= set(default_methods(scenario)), "the same command would start afresh"
    table = run_study(
        [(scenario, method) for method in methods],
        max(block["replicates"][1] for block in blocks),
        n_resamples=blocks[0]["n_resamples"],
        rng=blocks[0]["seed"],
        executor=NoWork(),
        checkpoint=folder,
    )
    stored = read(release / "simulations" / f"{name}.csv")
    assert_holds(rows(table.assign(format=stored[0]["format"]).to_csv()), stored, rel=FIVE_DIGITS)


@pytest.mark.parametrize("name", runs.SIMULATIONS)
def test_a_fresh_run_writes_the_same_table(release, name, tmp_path):
    """Otherwise a resumed run would mix replicates of two different studies."""
    assert main(runs.simulate_command(name, tmp_path, tmp_path / "table.csv")) == 0
    assert_holds(read(tmp_path / "table.csv"), read(release / "simulations" / f"{name}.csv"), rel=FIVE_DIGITS)


def test_a_seed_gives_the_same_trials(release):
    for seed, pinned in read(release / "seeds.json").items():
        studies = im.simulate(im.Scenario(**pinned.pop("scenario")), rng=int(seed))
        assert_holds(runs.trials(studies), pinned, rel=1e-12, where=seed)  # logarithms of the same counts


@pytest.mark.parametrize("form", ["csv", "json"])
def test_analyze_writes_all_that_it_wrote(release, form, tmp_path):
    statuses = read(release / "names.json")["ipwmeta:Status"]["members"].values()
    assert main(runs.analyze_command(form, tmp_path)) == 0
    for name in (f"results.{form}", "decisions.csv"):
        new, old = read(tmp_path / name), read(release / "analysis" / name)
        assert_holds(new, old, rel=SEARCHED, statuses=statuses, where=name)


@pytest.mark.parametrize("name", ["antidepressants", "cipriani"])
def test_exported_data_sets_load_from_ipwmeta_data(release, name, tmp_path, monkeypatch):
    monkeypatch.setenv("IPWMETA_DATA", str(shutil.copytree(release / "datasets", tmp_path / "old")))
    monkeypatch.setenv("IPWMETA_OFFLINE", "1")
    stored = read(release / "datasets" / f"{name}.json")
    for analysis, trials in stored["analyses"].items():
        studies = im.datasets.cipriani(analysis) if name == "cipriani" else im.datasets.antidepressants()
        loaded = runs.trials(studies)
        for group, published in (("", True), ("unpublished_", False)):
            labels, _, *numbers = zip(*(trial for trial in trials if trial[1] is published), strict=True)
            assert loaded[f"{group}labels"] == list(labels)
            found = [loaded[group + column] for column in ("n", "effect", "se")]
            np.testing.assert_array_equal(found, np.array(numbers, dtype=float))


def test_an_export_from_before_the_fdas_values_never_passes_for_them(
    release, third_party, tmp_path, monkeypatch
):
    folder = shutil.copytree(release / "datasets", tmp_path / "old")
    monkeypatch.setenv("IPWMETA_DATA", str(folder))
    monkeypatch.setenv("IPWMETA_OFFLINE", "1")
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda name: tmp_path)
    assert im.datasets.antidepressants("if-missing", values="fda").notice
    with pytest.raises(im.DataUnavailableError):
        im.datasets.antidepressants(values="fda")
    shutil.copy(third_party("data/antidepressants.RData"), folder)
    assert im.datasets.antidepressants("if-missing", values="fda").name == "Antidepressants, FDA values"


def test_a_rebuild_knows_an_old_sites_files_from_its_owners(release, tmp_path):
    site = shutil.copytree(release / "site", tmp_path / "site")
    owners = {"CNAME": b"mine", "book/edited.html": b"mine too"}
    for name, content in owners.items():
        (site / name).write_bytes(content)
    new, before = {"index.html": b"new", "book/kept.html": b"new", "book/added.html": b"new"}, contents(site)

    with pytest.raises(BookError, match=r"edited\.html"):
        write_site(new | {"book/edited.html": b"new"}, site)
    assert contents(site) == before

    write_site(new, site)
    after = contents(site)
    del after[".ipwmeta-site.json"]
    assert after == new | owners
