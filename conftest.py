"""The environment of the tests, the docstring examples, the chapters and every command that they start."""

import os
import subprocess

import pytest

OFFLINE = {"IPWMETA_OFFLINE": "1"}
os.environ.update(OFFLINE)
# The workers already fill the cores. They, and all that they start, inherit these.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def offline_in_any_environment():
    """Reach also the commands that a test starts with an environment of its own."""
    start = subprocess.Popen.__init__

    def start_offline(self, *args, env=None, **kwargs):
        start(self, *args, env=None if env is None else {**OFFLINE, **env}, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess.Popen, "__init__", start_offline)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """Start nbval's kernels without the data sets. The build runs every chapter with them."""
    with pytest.MonkeyPatch.context() as patch:
        if item.path.suffix == ".ipynb":
            patch.delenv("IPWMETA_DATA", raising=False)
        return (yield)
