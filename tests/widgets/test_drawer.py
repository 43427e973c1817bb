"""Opening the drawer, and the figure of the scoreboard."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import ipwmeta as im
import ipwmeta_widgets as iw

SCORES, DEATHS = im.datasets.lehmann("women", True), im.datasets.axfors(True)


@pytest.fixture
def explorer():
    explorer = iw.DrawerExplorer({"Scores": SCORES, "Deaths": DEATHS})
    yield explorer
    explorer.close()


def seen(explorer):
    slider = explorer.controls["guess"]
    return explorer.sentence, slider.min, slider.max, [p.layers() for p in explorer.panels.values()]


def test_a_shut_drawer_gives_nothing_away(explorer):
    other = iw.DrawerExplorer(SCORES.replace(unpublished_effect=SCORES.unpublished_effect - 3))
    assert seen(other) == seen(explorer)
    other.close()


def test_the_button_opens_the_drawer_and_another_review_shuts_it(explorer):
    button = explorer.controls["open"]
    button.click()
    assert button.description == "Shut the drawer"
    exec(explorer.code, namespace := {})
    assert namespace["result"].equals(explorer.result)
    explorer.controls["dataset"].value = "Deaths"
    assert button.description == "Open the drawer"
    assert explorer.controls["guess"].value == pytest.approx(np.exp(explorer.result.mu))


def test_a_guess_is_scored_like_a_method(explorer):
    answer = im.dersimonian_laird(DEATHS.revealed()).mu
    explorer.set(dataset="Deaths", guess=np.exp(answer), opened=True)
    rivals = explorer.result.query("method != 'DL, all trials'").set_index("method").error.abs()
    assert f"+0.00, which beats {len(rivals)} of {len(rivals)} methods" in explorer.sentence
    assert f"Closest: {rivals.idxmin()} (" in explorer.sentence
    wild = iw.DrawerExplorer(DEATHS, guess=np.exp(answer - 3), opened=True)
    assert "on the log scale is −3.00, which beats 0 of" in wild.sentence
    wild.close()


def test_a_guess_is_locked_once_its_drawer_has_been_opened(explorer):
    guess, button, review = map(explorer.controls.get, ("guess", "open", "dataset"))
    guess.value = 0.25
    button.click()
    verdict = explorer.sentence

    def there_and_back():
        review.value = "Deaths"
        assert not guess.disabled
        review.value = "Scores"

    for evade in (lambda: None, button.click, there_and_back, explorer.reset):
        evade()
        assert guess.disabled
        assert explorer.controls["opened"].value or "your guess stays at 0.250" in explorer.sentence
        guess.set_state({"value": guess.min})  # a drag that was already on its way
        assert guess.value == 0.25
        explorer.set(guess=0.1, opened=True)
        assert (guess.value, explorer.sentence) == (0.25, verdict)


def test_a_lesson_scores_the_readers_first_guess_and_its_rehearsals_lock_none(explorer):
    parts = {"move": {"opened": True}, "keep": ["guess"], "explain": "So."}
    steps = (iw.Experiment(name, "?", start={"dataset": name}, **parts) for name in ("Scores", "Deaths"))
    lesson, guess = iw.Lesson(explorer, *steps), explorer.controls["guess"]
    lesson.check()
    assert "known results" in lesson._preview()
    assert not guess.disabled
    guess.value = 0.25
    lesson.move()
    verdict = explorer.sentence
    assert (guess.value, guess.disabled) == (0.25, True)
    lesson.go_to(2)
    assert not guess.disabled
    lesson.go_to(1)
    explorer.set(guess=0.1, opened=True)
    assert explorer.sentence == verdict


def test_bad_input():
    with pytest.raises(im.InputError, match="at least one unpublished trial"):
        iw.DrawerExplorer(im.datasets.clopidogrel())
    with pytest.raises(im.InputError, match="guess"):
        iw.DrawerExplorer(DEATHS, guess=0)


def test_the_scoreboard_prints_each_average_and_shades_the_best():
    table = im.datasets.scoreboard()
    ax = im.plots.scoreboard(table, ax=Figure().subplots())
    methods = [label.get_text() for label in ax.get_yticklabels()]
    blind = table[table.group == "blind"].groupby("method").rmse.mean()[methods]
    printed = [text.get_text() for text in ax.texts if text.get_position()[0] == 2]
    assert printed[::2] == [f"{value:.3f}" for value in blind]
    darkest = {tuple(path.vertices[:4].mean(axis=0).round()) for path in ax.collections[0].get_paths()}
    rivals = blind.drop("DL, all trials")
    expected = {methods.index(name) for name in rivals.index[rivals <= 1.1 * rivals.min()]}
    assert {y for x, y in darkest if x == 2} == expected
    with pytest.raises(im.InputError, match="'coverage'"):
        im.plots.scoreboard(table, "bias")
