"""What a task's cell shows and keeps."""

import json
import subprocess
import sys
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import ipwmeta as im
from ipwmeta_widgets import record
from ipwmeta_widgets.teaching.lab import records


class Awkward:
    def __getattr__(self, name):
        raise RuntimeError(name)


def output(seed=42, **values):
    with patch.object(records, "display") as display:
        record(2, seed, 6, **values)
    kept = json.dumps(display.call_args.kwargs["metadata"]["ipwmeta"]["record"], allow_nan=False)
    return display.call_args.args[0], json.loads(kept)


def test_blanks_are_waiting():
    shown, _ = output(a=..., b=(..., ...))
    assert shown["text/plain"].startswith("Task 2 is waiting.")
    assert 'data-state="waiting"' in shown["text/html"]


def test_results_are_shown_and_kept_with_the_seed_and_the_version():
    shown, kept = output(np.int64(42), dl=im.dersimonian_laird(im.datasets.clopidogrel()), p=0.5, rest=...)
    assert shown["text/plain"].splitlines() == [
        "Task 2, recorded for seed 42. It is marked after you hand it in.",
        "dl: DerSimonian-Laird, 0.6218, status ok",
        "p: 0.5",
        "rest: no answer yet",
    ]
    assert kept["values"].pop("dl")["estimate"] == pytest.approx(0.622, abs=5e-4)
    assert kept == {"version": 1, "task": 2, "seed": 42, "course": 6, "values": {"p": 0.5, "rest": None}}


@pytest.mark.parametrize(
    ("value", "kept"),
    [
        (np.float32(0.5), 0.5),
        (np.array([[2]]), 2),
        (np.True_, True),
        ((np.nan, -np.inf), ["nan", "-inf"]),
        ("<b>\ud800" + "x" * 999, "<b>?" + "x" * 76),
        (10**400, "int"),
        (np.ones((2, 2)), "ndarray"),
        (np.ones(10**6), "ndarray"),
        ([[1], "a"], "list"),
        (pd.DataFrame({"figure": [1]}), "DataFrame"),
        (im.ipw, "function"),
        (Awkward(), "Awkward"),
    ],
    ids=range(12),
)
def test_any_value_will_do(value, kept):
    shown, content = output(value=value)
    assert content["values"]["value"] in (kept, {"kind": "other", "type": kept})
    assert "<b>" not in shown["text/html"]


@pytest.mark.parametrize("seed", [None, "42", 4.2, -1, True, 10**15, np.random.default_rng(1)], ids=range(7))
def test_an_unusable_seed_is_pointed_out(seed):
    shown, kept = output(seed, value=1)
    assert kept["seed"] is None
    assert "cannot be marked: seed must be a whole number" in shown["text/plain"]


def test_recording_imports_neither_pandas_nor_matplotlib():
    program = """
import sys, ipwmeta as im
from ipwmeta_widgets import record
studies = im.datasets.clopidogrel()
record(1, 1, 6, fit=im.ipw(studies), test=im.egger(studies), studies=studies, odd=object())
print(sorted({"pandas", "matplotlib"} & set(sys.modules)))
"""
    said = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout
    assert said.splitlines()[-1] == "[]"
