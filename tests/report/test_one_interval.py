"""Every number for one estimate in a report, figures included, comes from one interval."""

import base64
import json
import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure

import ipwmeta as im
from ipwmeta.report.steady import in_fixed_order
from trial_files import CLOPIDOGREL

# The curve over β rescales the fit's exponents where the fit solves for them, and both stop at about 1e-8.
SOLVED = 1e-6
SHOWN = "bootstrap", "sandwich", "jackknife", "robust", "asymptotic"
SORTED = in_fixed_order(CLOPIDOGREL)


class Report:
    """An analysis with its page, and the axes behind each figure."""

    def __init__(self, studies, **options):
        drawn, save = {}, Figure.savefig

        def record(figure, buffer, **settings):
            save(figure, buffer, **settings)
            drawn[base64.b64encode(buffer.getvalue().encode()).decode()] = figure.axes[0]

        self.analysis = im.io.analyze(studies, **options)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Figure, "savefig", record)
            self.page = BeautifulSoup(self.analysis.to_html(), "html.parser")
        figures = {figure.b.text[:-1]: figure for figure in self.page.select("figure")}
        self.captions = {title: figure.figcaption.text for title, figure in figures.items()}
        self.axes = {title: drawn[figure.img["src"].partition(",")[2]] for title, figure in figures.items()}

    def row(self, title, label):
        """Return the numbers written beside a forest plot's row, and the extent of what is drawn in it."""
        ax = self.axes[title]
        (y,) = [i for i, tick in enumerate(ax.get_yticklabels()) if re.fullmatch(label, tick.get_text())]
        (written,) = [text.get_text() for text in ax.texts if text.get_position()[1] == y]
        lines = [line.get_xydata() for line in ax.lines if line.get_transform() is ax.transData]
        points = np.vstack([*lines, *self._outlines(ax)])
        across = points[points[:, 1] == y, 0]
        return written, (across.min(), across.max())

    def band(self, title):
        """Return the corners of a sensitivity curve's band."""
        return max(self._outlines(self.axes[title]), key=len)

    def band_at(self, title, x):
        corners = self.band(title)
        heights = corners[corners[:, 0] == x, 1]
        return heights.min(), heights.max()

    @staticmethod
    def _outlines(ax):
        shapes = [shape for shape in ax.collections if shape.get_transform() is ax.transData]
        return [path.vertices for shape in shapes for path in shape.get_paths()]


@pytest.fixture(
    scope="module",
    params=[
        ("1-logit", "bootstrap", 0.95, 1),
        ("1-mlogit", "bootstrap", 0.9, 12),
        ("2-logit", "bootstrap", 0.8, 5),
        ("1-logit", "jackknife", 0.8, 2),
        ("1-logit", "sandwich", 0.9, 3),
        ("2-probit", "robust", 0.99, 4),
    ],
    ids=lambda settings: "-".join(map(str, settings)),
)
def case(request):
    """A report, and its three estimates as the library gives them, with no help from the report."""
    selection, interval, level, seed = request.param
    settings = {"level": level, "n_resamples": 60, "rng": seed}
    with im.quiet():
        fits = (
            im.dersimonian_laird(CLOPIDOGREL),
            im.ipw(SORTED, selection),
            im.model_average(CLOPIDOGREL),
        )
        options = {"level": level}, {"method": interval, **settings}, {"level": level}
        numbers = [
            np.exp([fit.mu, *fit.confidence_interval(**own)]) for fit, own in zip(fits, options, strict=True)
        ]
    return Report(CLOPIDOGREL, selection=selection, interval=interval, **settings), numbers, interval


def test_the_summary_the_terminal_the_findings_and_the_table(case):
    report, numbers, _ = case
    analysis = report.analysis
    places = (
        [row.text for row in report.page.select("#summary tr:is(:nth-child(-n+2), :nth-child(4))")],
        [row.select("td")[1].text for row in report.page.select(".comparison .main")],
        [repr(analysis).splitlines()[row] for row in (0, 1, 3)],
        [text.partition(" The same model")[0] for text in json.loads(analysis.to_json())["findings"][:3]],
    )
    for lines in places:
        assert [re.findall(r"\d\.\d{3}", line) for line in lines] == [
            [f"{value:.3f}" for value in three] for three in numbers
        ]


def test_the_files_carry_the_limits_that_readers_see(case):
    report, (_, (_, low, high), _), _ = case
    analysis = report.analysis
    document = json.loads(analysis.to_json())
    (row,) = [row for row in document["comparison"] if row["method"] == "IPW" and analysis.leads(row)]
    for limits in (
        (row["shown_low"], row["shown_high"]),
        [document["grounds"]["ipw"][end] for end in ("low", "high")],
    ):
        assert limits == pytest.approx((low, high), rel=1e-12)  # the sums run in another order


def test_the_diamonds_and_the_methods_figure(case):
    report, numbers, _ = case
    selection = report.analysis.selection
    labels = {
        "Forest plot": ("DerSimonian-Laird, Wald", "IPW.*", "Model average, credible"),
        "The methods side by side": ("DL, Wald", rf"IPW, {selection}, \w+", "Model average, credible"),
    }
    for title, names in labels.items():
        for label, (estimate, low, high) in zip(names, numbers, strict=True):
            written, extent = report.row(title, label)
            assert written == f"{estimate:.2f} ({low:.2f} to {high:.2f})"
            assert extent == pytest.approx((low, high), rel=1e-12)  # through a logarithm and back


def test_the_tipping_point_in_missed_trials(case):
    report, (_, (_, low, high), _), interval = case
    analysis, title = report.analysis, "If the search missed some trials"
    assert report.band_at(title, 0) == pytest.approx((low, high), rel=1e-12)  # the same computation

    def covers(count):
        with im.quiet():
            fit = im.ipw(im.with_missed_trials(SORTED, count), analysis.selection)
            limits = fit.confidence_interval(
                method=interval, level=analysis.level, n_resamples=60, rng=analysis.seed
            )
        return limits.high >= 0

    assert analysis.sensitivities["missed"].tipping_point == next(filter(covers, range(13)), None)
    assert analysis.sensitivities["missed"].sentence in report.captions[title]


def test_the_tipping_point_in_beta(case):
    report, (_, (_, low, high), _), interval = case
    curve, title = report.analysis.sensitivities["beta"], "If selection were weaker or stronger"
    if interval == "sandwich":
        assert title not in report.axes
        assert f"{title}: not drawn" in report.page.text
        return
    assert curve.sentence in report.captions[title]
    if interval == "robust":
        slopes, heights = report.band(title).T
        allowed = heights[(curve.allowed.low <= slopes) & (slopes <= curve.allowed.high)]
        # The figure's 101 slopes step over the ends of the allowed range.
        assert (allowed.min(), allowed.max()) == pytest.approx((low, high), rel=2e-3)
    else:
        assert report.band_at(title, curve.estimate) == pytest.approx((low, high), rel=SOLVED)
        assert "known" not in report.captions[title]


def test_the_prose_names_no_other_interval(case):
    report, numbers, interval = case
    level = f"{100 * report.analysis.level:g}%"
    limits = {f"{low:.3f} to {high:.3f}" for _, low, high in numbers}
    for text in (*report.captions.values(), report.page.select_one("#methods").text):
        assert {name for name in SHOWN if name in text} <= {interval}
        assert set(re.findall(r"\d\.\d{3} to \d\.\d{3}", text)) <= limits
        assert set(re.findall(r"(?<![\d.])\d\d%", text)) <= {level}
    assert interval in report.page.select_one("#methods").text


@pytest.mark.parametrize("level", [0.95, 0.999])
def test_with_no_unpublished_trial_the_curve_starts_from_the_unadjusted_interval(level):
    studies = CLOPIDOGREL.replace(unpublished_n=())
    report = Report(studies, level=level, n_resamples=60, rng=1)
    limits = np.exp(im.dersimonian_laird(studies).confidence_interval(level=level))
    assert report.band_at("If the search missed some trials", 0) == pytest.approx(limits, rel=1e-12)
    plain = im.missed_trials_sensitivity(
        in_fixed_order(studies), method="bootstrap", level=level, n_resamples=60, rng=1
    )
    curve = report.analysis.sensitivities["missed"]
    np.testing.assert_array_equal([curve.values[1:], curve.high[1:]], [plain.values[1:], plain.high[1:]])
    assert curve.tipping_point == next(iter(curve.values[curve.high >= 0]), None)
