"""Record what a release offers and stores, as the pins that tests/promises holds later code to.

Usage: python validation/record_release.py CHECKOUT [--version VERSION]

CHECKOUT holds the released commit. Its own code writes tests/promises/releases/VERSION, which must not exist.
"""

import argparse
import ast
import importlib
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest import mock

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.insert(0, str(TESTS))

from promises import commands, names, runs  # noqa: E402

# Whatever these modules define without a leading underscore is public, but for two that take private types.
IO_MODULES = ("analysis", "draft", "errors", "reading", "registry", "tables", "trials")
PRIVATE = {"ipwmeta.io.trials:from_table", "ipwmeta.io.trials:arrange"}


def exports(root: Path) -> dict[str, list[str]]:
    """Return each package's ``__all__``."""
    files = sorted(root.glob("ipwmeta*/**/__init__.py"), key=lambda file: (len(file.parts), file))
    listing = (file for file in files if "__all__" in file.read_text(encoding="utf-8"))
    packages = (".".join(file.parent.relative_to(root).parts) for file in listing)
    return {package: importlib.import_module(package).__all__ for package in packages}


def public_paths(root: Path) -> Iterator[str]:
    """Yield every public name as ``module:name``."""
    for package, listed in exports(root).items():
        yield from (f"{package}:{name}" for name in listed)
    appendix = (root / "book" / "e-api.md").read_text(encoding="utf-8")
    for section in appendix.split(".. currentmodule:: ")[1:]:
        yield from (f"{section.split()[0]}:{name}" for name in re.findall(r"\.\. auto\w+:: (\w+)", section))
    for module in (importlib.import_module(f"ipwmeta.io.{name}") for name in IO_MODULES):
        for node in ast.parse(Path(str(module.__file__)).read_bytes()).body:
            for target in getattr(node, "targets", [getattr(node, "target", node)]):
                name = getattr(target, "name", getattr(target, "id", "_"))
                if not name.startswith("_"):
                    yield f"{module.__name__}:{name}"
    yield "ipwmeta.measures:MEASURES"


def describe_names(root: Path) -> dict[str, Any]:
    """Describe each public object once. Its other paths name the first."""
    described: dict[str, Any] = {}
    first: dict[int, str] = {}
    for path in dict.fromkeys(path for path in public_paths(root) if path not in PRIVATE):
        thing = resolve_name(path)
        home = first.setdefault(id(thing), path) if callable(thing) else path
        described[path] = names.describe(thing) if home == path else {"is": home}
    return described


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write JSON with one fact to a line."""

    def entry(value: Any) -> str:
        if not isinstance(value, dict) or len(value) < 2:
            return json.dumps(value)
        return "{\n" + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in value.items()) + "\n }"

    lines = ",\n".join(f" {json.dumps(key)}: {entry(value)}" for key, value in content.items())
    path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def record_interfaces(root: Path, folder: Path) -> None:
    """Write the pins of the first promise."""
    described, project = describe_names(root), commands.project(root)
    widgets = [
        path
        for path, facts in described.items()
        if "controls" in facts.get("attributes", ())
        and names.accepts(facts["call"], "()")
        and path != "ipwmeta_widgets:Explorer"
    ]
    write_json(folder / "exports.json", exports(root))
    write_json(folder / "names.json", described)
    write_json(folder / "widgets.json", {path: names.describe_widget(path) for path in widgets})
    write_json(folder / "project.json", project)
    write_json(folder / "commands.json", commands.commands(project["scripts"]))
    with tempfile.TemporaryDirectory() as scratch:
        write_json(folder / "routes.json", commands.routes(root, Path(scratch)))


def record_files(folder: Path) -> None:
    """Have the release write a small file of each stored format."""
    import ipwmeta as im
    from ipwmeta.cli import main
    from ipwmeta_widgets.live.site import write_site

    simulations, analysis = folder / "simulations", folder / "analysis"
    simulations.mkdir()
    analysis.mkdir()
    for command in (
        *(runs.simulate_command(n, simulations / n, simulations / f"{n}.csv") for n in runs.SIMULATIONS),
        *(runs.analyze_command(form, analysis) for form in ("csv", "json")),
    ):
        if main(command):
            sys.exit(f"ipwmeta {' '.join(command)} failed.")

    seeded = {
        str(seed): {"scenario": settings} | runs.trials(im.simulate(im.Scenario(**settings), rng=seed))
        for seed, settings in enumerate(runs.SCENARIOS, start=1)
    }
    write_json(folder / "seeds.json", seeded)

    store = sys.modules[im.datasets.export.__module__]
    rows = [store.Trial(f"Invented {i}", i < 4, 90 + 35 * i, i / 7, 0.3 - i / 30) for i in range(1, 6)]
    rows.append(store.Trial("Invented, with no result", False, 60, None, None))
    invented = {"antidepressants": {"all": rows}, "cipriani": {"paroxetine": rows, "reboxetine": rows[1:]}}
    with mock.patch.multiple(store, available=invented.__contains__, load=invented.__getitem__):
        im.datasets.export(folder / "datasets")

    pages = ("index.html", "book/kept.html", "book/edited.html", "dropped/page.html")
    write_site({page: f"The old {page}".encode() for page in pages}, folder / "site")


def main() -> None:
    """Record the checkout that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--version", help="the release's name, if the checkout gives another")
    args = parser.parse_args()
    root = args.checkout.resolve()
    sys.path.insert(0, str(root))
    sys.dont_write_bytecode = True
    import ipwmeta

    if Path(ipwmeta.__file__).parents[1] != root:
        parser.error(f"{root} is not a checkout of ipwmeta.")
    target = TESTS / "promises" / "releases" / (args.version or ipwmeta.__version__)
    if target.exists():
        parser.error(f"{target} exists, and a release is recorded only once.")
    with tempfile.TemporaryDirectory() as scratch:
        record_interfaces(root, Path(scratch))
        record_files(Path(scratch))
        shutil.copytree(scratch, target)
    print(f"Recorded {target}")


if __name__ == "__main__":
    main()
