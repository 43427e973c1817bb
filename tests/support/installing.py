"""Builds the wheel, and installs it where it has only the dependencies that it declares."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
AUTHOR = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]


def run(*command, check=True, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert not (check and result.returncode), result.stdout + result.stderr
    return result


def build_release(folder):
    """Write a wheel, an sdist and "repository": the working tree, with what is not yet committed."""
    repository = folder / "repository"
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).stdout.split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    for step in (["init"], ["add", "."], ["commit", "-m", "Release"]):
        run("git", *AUTHOR, *step, cwd=repository)
    run(sys.executable, "-m", "build", "--sdist", "--wheel", "--outdir", folder, repository)


def _needed(project, extra):
    """Return the installed distributions that `project` needs with this extra, directly or not."""
    own = canonicalize_name(project.name)
    found, waiting = {own: project}, [(own, ""), (own, extra)]
    for name, wanted in waiting:
        for requirement in map(Requirement, found[name].requires or ()):
            if not requirement.marker or requirement.marker.evaluate({"extra": wanted}):
                other = canonicalize_name(requirement.name)
                found[other] = found.get(other) or metadata.distribution(other)
                waiting += {(other, each) for each in ("", *requirement.extras)}.difference(waiting)
    return [distribution for name, distribution in found.items() if name != own]


class Installation:
    """A virtual environment, away from the checkout."""

    def __init__(self, folder):
        paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
        self.folder, self.scripts, self.packages = folder, Path(paths["scripts"]), Path(paths["purelib"])
        self.variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        if data := self.variables.get("IPWMETA_DATA"):
            self.variables["IPWMETA_DATA"] = os.path.abspath(data)
        self.book = self.scripts / "ipwmeta-book"

    def install(self, release, extra=""):
        """Install the wheel in `release`.

        Its dependencies are links to this environment's files, which spares a minute of unpacking and
        compiling. With no index, pip then fails unless they are all that the wheel asks for.
        """
        (wheel,) = release.glob("*.whl")
        venv.create(self.folder, symlinks=True)
        (about,) = (each for each in zipfile.Path(wheel).iterdir() if each.name.endswith(".dist-info"))
        links = {}
        for distribution in _needed(metadata.PathDistribution(about), extra):
            for file in distribution.files:
                if not {"..", "__pycache__"} & set(file.parts):
                    links[file] = file.locate()
                    links[file.parent / "__pycache__"] = file.locate().parent / "__pycache__"
        for name, target in links.items():
            if target.exists():
                (self.packages / name).parent.mkdir(parents=True, exist_ok=True)
                (self.packages / name).symlink_to(target)
        pip = [sys.executable, "-m", "pip", "--python", self.scripts / "python"]
        run(*pip, "install", "--no-index", f"{wheel}[{extra}]" if extra else wheel, env=self.variables)
