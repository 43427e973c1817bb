"""Right work earns its marks, whatever the student chose, and wrong work does not."""

import json
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import ipwmeta as im
from ipwmeta_widgets.live.marking import handed_in
from ipwmeta_widgets.live.marking.tasks import MARKERS
from ipwmeta_widgets.live.sources import book_source, page_file
from ipwmeta_widgets.teaching.lab import COURSE, SEEDS
from ipwmeta_widgets.teaching.lab.key import Key, course_world
from lab_solutions import BLANKS, FULL_MARKS, WRITTEN

NO_FIGURE = {"funnel": "..."}  # which saves drawing one
ALL_BUT_THE_FIGURE = [1, 1, 3, 2, 1, 1]


def with_seed(rng):
    return {name: BLANKS[name].replace("rng=1", rng) for name in ("result", "stronger", "missed")}


def test_labs_run_in_a_kernel_are_marked(filled, mark, blank, tmp_path):
    wrong = filled(
        7,
        interval='"robust"',
        odds_ratio="dl.mu",
        egger="0.999",
        fit="im.ipw(studies, beta=1)",
        result="dl.summary()",
        missing="studies.unpublished_n.sum()",
        stronger="im.beta_sensitivity(studies)",
        missed="im.missed_trials_sensitivity(studies)",
        everything="dl",
        refit="im.ipw(studies)",
    )
    labs = {"blank": json.loads(blank), "right": filled(), "wrong": wrong}
    labs = {name: nbformat.reads(json.dumps(lab), 4) for name, lab in labs.items()}
    together = nbformat.v4.new_notebook()  # one kernel for all, which fills in their cells
    together.cells = [cell for lab in labs.values() for cell in lab.cells]
    NotebookClient(together, kernel_name="python3").execute()
    for lab in labs.values():
        nbformat.validate(lab)
    rows = mark({f"{name}.ipynb": nbformat.writes(lab).encode() for name, lab in labs.items()})

    right = rows["right.ipynb"]
    assert (right["status"], right["notes"], right["seed"], right["total"]) == ("ok", "", "42", "10")
    assert right["marks"] == FULL_MARKS
    assert {name: right.get(f"written_{name}", right["name"]) for name in WRITTEN} == WRITTEN
    assert (rows["wrong.ipynb"]["marks"], rows["wrong.ipynb"]["total"]) == ([0] * 6, "0")
    assert (rows["blank.ipynb"]["status"], rows["blank.ipynb"]["total"]) == ("blank", "")


def test_a_lab_of_version_1_is_still_marked(mark):
    # Never write this file again. It is not named .ipynb, which nbval would run.
    row = mark({"lab.ipynb": Path(__file__).with_name("version-1.json").read_bytes()})["lab.ipynb"]
    assert (row["status"], row["seed"], row["marks"]) == ("ok", "42", [1, 2, 3, 2, 1, 1])
    assert (row["name"], row["written_harder"]) == (
        "Test Student Ø",
        "The selection function would be unknown.",
    )


@pytest.mark.parametrize(
    "choices",
    [
        {"selection": '"1-mlogit"', "interval": '"Jackknife"'},
        {"selection": '"1-halfnorm"', "interval": '"asymptotic"'},
        {"selection": '"2-probit"', "interval": '"robust"'},
        {
            "selection": '"2-logit"',
            "interval": '"sandwich"',
            "fit": 'im.ipw(studies, selection, solver="paper")',
        },
        with_seed("rng=2024"),
        with_seed("rng=np.random.default_rng(5), n_resamples=2000"),
        {
            "odds_ratio": "round(dl.summary().estimate, 2)",
            "limits": "dl.summary()",
            "egger": "round(im.egger(studies).p_value, 2)",
            "result": "tuple(np.exp(fit.confidence_interval(rng=3)))",
            "stronger": BLANKS["stronger"] + ".tipping_point",
            "everything": "im.reml(studies.revealed())",
            "half_found": "studies.replace(unpublished_n=studies.unpublished_n[1::2])",
        },
    ],
    ids=lambda choices: " ".join(choices.values())[:40],
)
def test_any_legitimate_choice_earns_the_marks(done, mark, choices):
    row = mark(done(**NO_FIGURE, **choices))
    assert row["marks"] == ALL_BUT_THE_FIGURE, row["notes"]


@pytest.mark.parametrize(
    ("change", "task", "note"),
    [
        ({"limits": "dl.confidence_interval()"}, 2, "limits is -0."),
        ({"funnel": "im.plots.funnel(studies).figure.add_subplot()"}, 2, "labelled axes"),
        ({"result": "fit.summary(level=0.9, rng=1)"}, 3, "not the 95% bootstrap interval"),
        ({"result": "(0.01, 0.99)"}, 3, "result is 0.01 to 0.99"),
        ({"put_back": "fit.weights @ np.sqrt(studies.n)"}, 3, "put_back is"),
        ({"stronger": "im.beta_sensitivity(studies)"}, 4, "with 1-logit and the 95% bootstrap interval"),
        ({"stronger": "0.5"}, 4, "stronger is 0.5, where the key has 4.57"),
        ({"stronger": BLANKS["stronger"].replace("rng=1", "rng=1, values=[0, 1]")}, 4, "no tipping point"),
        ({"missed": BLANKS["missed"].replace("(studies", "(im.simulate(world, 3)")}, 4, "other trials"),
        ({"closer": "not " + BLANKS["closer"]}, 5, "closer should be"),
        ({"refit": "..."}, 6, "refit has no answer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_mistake_costs_one_mark_and_is_explained(done, mark, change, task, note):
    row = mark(done(**change))
    assert row["marks"] == [full - (each == task) for each, full in enumerate(FULL_MARKS, start=1)]
    assert note in row["notes"]


@pytest.mark.parametrize("closer", [True, False])
def test_either_answer_is_right_when_adjusting_changed_nothing(closer):
    key = Key(im.simulate(course_world(COURSE), rng=21), "2-probit", "robust")
    assert key.adjusted == pytest.approx(key.dl.estimate)
    assert MARKERS[5]({"everything": key.everything[0], "closer": closer}, key) == [
        {"everything": "", "closer": ""}
    ]


def test_a_departure_from_the_plan_is_left_to_the_instructor(done, mark):
    notebook, other = done(), done(**NO_FIGURE, selection='"1-mlogit"', interval='"Jackknife"')
    at = [cell["id"] for cell in notebook["cells"]].index("plan")
    notebook["cells"][at] = other["cells"][at]
    row = mark(notebook)
    assert (row["marks"], row["selection"], row["interval"]) == (FULL_MARKS, "1-logit", "bootstrap")
    assert "departs from the plan, which was 1-mlogit and jackknife" in row["notes"]


def test_only_the_instructor_chooses_the_course(done, mark):
    row = mark(done(42, 11))
    assert (row["status"], row["marks"]) == ("other course", [None] * 6)
    assert "course 11, not 6" in row["notes"]
    assert mark(done(42, 11), "--course", "11")["marks"] == FULL_MARKS
    assert mark(done(), "--course", "11")["status"] == "other course"


def test_the_command_knows_the_labs_world_and_written_answers(blank):
    cells, names = json.loads(blank)["cells"], {}
    exec(next("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), names)
    assert (names["course"], names["world"]) == (COURSE, course_world(COURSE))
    places = [cell["metadata"]["ipwmeta"]["written"] for cell in cells if "ipwmeta" in cell["metadata"]]
    assert tuple(places) == handed_in.WRITTEN


def test_the_keys_page_holds_on_the_advised_seeds_and_names_the_exception(capsys):
    cells, names = json.loads(page_file(book_source(), "lab-key").read_bytes())["cells"], {}
    for source in ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"):
        exec(source.replace("seed = 1", "seed = 182"), names)
    assert (names["seed"], list(names["keys"]), names["surprises"]) == (182, list(SEEDS), [182])
    assert "Half the registry: 0.738" in capsys.readouterr().out
