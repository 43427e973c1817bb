"""Results, warnings, errors and commands on streams that have no Greek."""

import ast
import io
import json
import os
import pickle
import re
import subprocess
import sys
import warnings
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pandas as pd
import pytest

import ipwmeta as im
from ipwmeta import cli
from ipwmeta.errors.encoding import legible
from ipwmeta.report import analyze
from ipwmeta_widgets.live import cli as book_cli

ROOT = Path(__file__).resolve().parents[2]
narrow = pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
TRIALS = "study,effect,se,n,王\nMüller,-0.5,0.2,100,x\n王,-0.3,0.25,80,\nC,-0.9,0.3,50,\n"
TRIALS += "D,0.1,0.15,200,\nE,,,60,\n"


@contextmanager
def console(encoding):
    """Make both standard streams strict in this encoding, and give a function that reads what they got."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with redirect_stdout(stream), redirect_stderr(stream):
        yield lambda: stream.buffer.getvalue().decode(encoding)


def assert_readable(text):
    assert not re.search(r"\\[ux][0-9a-f]|\?²", text)


@pytest.fixture
def trials(tmp_path):
    (tmp_path / "trials.csv").write_text(TRIALS, encoding="utf-8")
    return str(tmp_path / "trials.csv")


@pytest.fixture(scope="module")
def results():
    studies = im.datasets.clopidogrel()
    methods = (
        "dersimonian_laird reml ipw copas preston registry_copas step_model pet_peese trim_and_fill egger"
    )
    methods += " bias_bound observed_selection model_average beta_sensitivity missed_trials_sensitivity"
    with im.quiet():
        found = [studies, im.ipw(studies, beta=1.0), im.diagnose(im.ipw(studies))]
        found += [im.ridge_profile(studies, "2-probit"), analyze(studies, n_resamples=20)]
        for name in methods.split():
            with suppress(im.InputError):  # one needs the unpublished results
                found.append(getattr(im, name)(studies))
    assert len(found) >= 19
    return found


def test_the_readmes_example_prints_when_redirected_and_leaves_the_streams_alone():
    code = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    code += "import sys; assert (sys.stdout.errors, sys.stderr.errors) == ('strict', 'backslashreplace')"
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, env=variables, encoding="cp1252")
    assert done.returncode == 0, done.stderr
    assert all(name in done.stdout for name in ("tau^2", "I^2", "beta", "mu ("))
    assert_readable(done.stdout + done.stderr)


@narrow
def test_every_result_prints(results, encoding):
    with console(encoding) as printed:
        print(*results, results, sep="\n")
    assert_readable(printed())
    assert re.search(r"\n  tau\^2 +0\.000\n  I\^2 +0", printed())


def test_utf_8_keeps_its_symbols_and_plain_frames(results):
    with console("utf-8") as printed:
        print(*results)
        assert type(results[0].to_frame()) is pd.DataFrame
    assert ("τ²" in printed(), "tau^2" in printed()) == (True, False)


@narrow
def test_tables_print_but_keep_their_data(encoding):
    options = {
        "methods": ["IPW"],
        "selections": ["2-probit"],
        "solvers": ["paper"],
        "intervals": ["asymptotic"],
    }
    expected = im.compare(im.datasets.clopidogrel(), **options)
    with console(encoding) as printed, pd.option_context("display.max_colwidth", None):
        table = im.compare(im.datasets.clopidogrel(), **options)
        print(
            table[["note"]], table.to_string(), im.format_comparison(table)[["τ²"]], table.iloc[:0], sep="\n"
        )
    assert "β" in table["note"][0]
    assert ("beta" in printed(), "tau^2" in printed()) == (True, True)
    assert_readable(printed())
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(table)), expected)


@narrow
def test_warnings_and_errors_print(encoding):
    with console(encoding) as printed:
        with warnings.catch_warnings(record=True, action="always") as caught:
            im.ipw(im.datasets.clopidogrel(), "2-probit", solver="paper")
        print(*(warnings.formatwarning(w.message, w.category, "", 0) for w in caught))
        assert "beta" in printed()
        with pytest.raises(im.InputError) as error:
            im.ipw(im.datasets.clopidogrel(), beta=1.0).confidence_interval("beta", method="asymptotic")
        print(error.value)
    assert "beta was given" in printed()
    assert_readable(printed())


def test_every_symbol_in_a_message_has_a_spelling():
    """Patterns and tables of characters, which have no two words in a row, are not messages."""
    paths = [path for path in (ROOT / "ipwmeta").rglob("*.py") if "plots" not in path.parts]
    live = (ROOT / "ipwmeta_widgets/live").rglob("*.py")
    commands = [path for path in live if path.parent.name not in ("notebooks", "pagekernel")]
    with console("ascii"):
        for path in [*paths, *commands]:
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in set(nodes) - docstrings:
                text = node.value if isinstance(node, ast.Constant) else None
                if isinstance(text, str) and re.search(r"\w+ \w+ ", text) and "|" not in text:
                    assert legible(text).count("\\") == text.count("\\"), path


@pytest.mark.parametrize(
    ("encoding", "label", "shown"),
    [
        ("cp1252", "Müller – kg/m²", "Müller – kg/m²"),
        ("ascii", "Müller", r"M\xfcller"),
        ("cp1252", "β-blocker 王", r"beta-blocker \u738b"),
        ("cp1252", "Παπ", r"\u03a0\u03b1\u03c0"),
    ],
)
def test_labels_lose_nothing(encoding, label, shown):
    studies = im.Studies([0.1, 0.3], [0.2, 0.2], labels=[label, "B"], name=label, direction="negative")
    with console(encoding) as printed:
        print(studies, studies.to_frame())
        assert studies.to_frame()["study"][0] == label
    assert printed().count(shown) == 2


@narrow
def test_the_commands_print(encoding, trials, tmp_path):
    command = ["analyze", trials, "--direction", "negative", "--resamples", "20"]
    with console(encoding) as printed:
        assert cli.main([*command, "--full"]) == 0
        assert cli.main([*command, "--output", str(tmp_path / "out.txt")]) == 0
        assert cli.main(["simulate", "--selection", "1-negexp"]) == 1
        for main, names in ((cli.main, "analyze fetch simulate"), (book_cli.main, "serve build check copy")):
            for name in names.split():
                with pytest.raises(SystemExit, match="0"):
                    main([name, "--help"])
    assert all(part in printed() for part in (r"\u738b", "no beta for"))
    assert_readable(printed().replace(r"\u738b", "").replace(r"M\xfcller", ""))
    header, _, row = re.search(r"^Method .*\n.*\n.*", printed(), re.M)[0].splitlines()
    assert (row[header.index("Status") - 1 :][:3], "tau^2" in header) == (" ok", True)
    assert all(part in (tmp_path / "out.txt").read_text(encoding="utf-8") for part in ("τ²", "王"))

    with console(encoding) as printed:
        assert cli.main([*command, "--format", "json"]) == 0
    document = json.JSONDecoder().raw_decode(printed(), printed().index("{\n"))[0]
    assert all(label in str(document) for label in ("Müller", "王"))
