"""The widgets with Colab's versions of ipywidgets and the kernel, in JupyterLab. Colab itself is untried."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect

import ipwmeta as im
import lab
from explorer_book import EXPLORERS

COLAB = {"ipywidgets": "7.7.1", "ipython": "7.34.0", "ipykernel": "6.17.1", "traitlets": "5.7.1"}
# What those import, and JupyterLab's side of ipywidgets 7.
WITH_THEM = ["ipython-genutils==0.2.0", "backcall==0.2.0", "pickleshare==0.7.5", "nest-asyncio==1.6.0"]
WITH_THEM += ["decorator==4.4.2", "jupyterlab-widgets==1.1.11"]

START = f"""\
from importlib.metadata import version
import ipwmeta_widgets as iw
print(*map(version, {list(COLAB)}))"""
LESSON = """\
stronger = iw.Experiment(
    "Choosier journals", "Which way?", choices=["Towards 1", "Away from 1"], answer="Towards 1",
    move={"beta": 4}, panels=["weights", "estimates"],
    explain=lambda before, after: f"It goes to {after.effect}.", claim=lambda before, after: True,
)
iw.Lesson(iw.SelectionExplorer(beta=0), stronger)"""
CELLS = {"start": START, "bench": "iw.AnalysisWorkbench(n_resamples=20)", "lesson": LESSON}
CELLS |= {name: f"iw.{name}()" for name in (*EXPLORERS, "Playground")}


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    """The older packages go in a folder of their own, which only the kernel and the page's scripts use."""
    older = tmp_path_factory.mktemp("older")
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-compile",
        "--target",
        older,
    ]
    subprocess.run([*install, *map("==".join, COLAB.items()), *WITH_THEM], check=True)
    kernel = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "env": {"PYTHONPATH": os.pathsep.join([str(older), str(Path(im.__file__).parents[1])])},
        "display_name": "Python 3",
        "language": "python",
    }
    (older / "share/jupyter/kernels/python3/kernel.json").write_text(json.dumps(kernel))
    folder = tmp_path_factory.mktemp("lab")
    with lab.notebook(browser, folder, CELLS.values(), JUPYTER_PATH=older / "share/jupyter") as notebook:
        expect(notebook.run(0)).to_contain_text(" ".join(COLAB.values()))
        yield notebook


def run(notebook, name):
    return notebook.run(list(CELLS).index(name))


def odds_ratio(beta):
    with im.quiet():
        return f"{np.exp(im.ipw(im.datasets.clopidogrel(), beta=beta).mu):.3f}"


def test_installing_on_colab_upgrades_none_of_them():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))[
        "project"
    ]
    needed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["data"])
    allowed = {each.name: COLAB[each.name] in each.specifier for each in needed if each.name in COLAB}
    assert allowed == {"ipywidgets": True, "traitlets": True}


def test_uploads_work_and_a_saved_notebook_keeps_only_what_the_workbench_says(notebook):
    lab.check_what_a_saved_workbench_keeps(notebook, list(CELLS).index("bench"))


def test_a_lesson_marks_a_prediction_and_its_slider_takes_the_keyboard(notebook):
    lesson = run(notebook, "lesson").locator(".ipw-lesson")
    lesson.get_by_role("button", name="Towards 1").click()
    lesson.locator(".ipw-go").click()
    expect(lesson.locator(".ipw-explanation")).to_contain_text(
        f"As you predicted. It goes to {odds_ratio(4)}."
    )
    expect(lesson.locator(".ipw-picture:visible")).to_have_count(2)
    lesson.locator(".ipw-next").click()
    expect(lesson.get_by_label("Selection model")).to_be_visible()
    handle = lesson.get_by_role("slider", name="Selection strength β")
    handle.press("Home")
    handle.press("ArrowRight")
    expect(lesson.locator(".ipw-sentence")).to_contain_text(f"odds ratio at {odds_ratio(0.02)}")
    expect(handle).to_have_attribute("aria-valuenow", "0.02")
    readout = lesson.locator(".widget-readout:visible")
    readout.fill("1,51")
    readout.press("Tab")
    expect(lesson.locator(".ipw-sentence")).to_contain_text(f"odds ratio at {odds_ratio(1.51)}")
    readout.fill("2x")
    readout.press("Enter")
    expect(lesson.get_by_role("alert")).to_contain_text("is not a number")
    expect(readout).to_have_text("1.51")


@pytest.mark.parametrize(("name", "label"), EXPLORERS.items())
def test_every_explorer_answers_a_drag(notebook, name, label):
    root = run(notebook, name).locator(".ipw-explorer")
    sentence, picture = root.locator(".ipw-sentence"), root.locator(".ipw-picture").first
    expect(picture.locator(".ipw-marks")).to_be_attached()
    words, marks = sentence.text_content(), picture.inner_html()
    track = root.locator(".widget-slider:visible", has_text=label).locator(".ui-slider")
    place = {"x": 0.55 * track.bounding_box()["width"], "y": 2}
    track.get_by_role("slider", name=label).drag_to(track, target_position=place, force=True)
    expect(sentence).not_to_have_text(words)
    expect(picture).not_to_have_js_property("innerHTML", marks)
    expect(root.locator(".ipw-failed")).to_have_count(0)


def test_the_points_of_a_curve_are_sliders(notebook):
    root = run(notebook, "CurveExplorer").locator(".ipw-explorer")
    root.get_by_role("slider", name="Chance at t = 0").press("End")
    expect(root.get_by_role("slider", name="Chance at t = 3")).to_have_attribute("aria-valuenow", "1.00")
    with im.quiet():
        fit = im.ipw(im.datasets.clopidogrel(), im.SelectionCurve([-1, 0], [0.3, 1]))
    expect(root.locator(".ipw-sentence")).to_contain_text(f"odds ratio at {np.exp(fit.mu):.3f}")
    expect(root.locator(".ipw-handle")).to_have_count(0)


def test_the_playground_answers(notebook):
    playground = run(notebook, "Playground").locator(".ipw-playground")
    playground.get_by_role("slider").first.press("Home")
    expect(playground.locator(".ipw-sentence")).to_contain_text("0 of 100 simulated trials")
