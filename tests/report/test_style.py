"""What holds for every figure: legends, fonts, the order of frequencies, and redrawing."""

import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

import qinvert
from qinvert.io.tables.writing import save_csv
from qinvert.report import fonts
from qinvert.report.site import draw_response
from qinvert.report.style import save_figure
from tests.report.folders import contents, page_of
from tests.synthetic import kappa_table

NAMES = ["東京", "Ключи"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def saved(monkeypatch):
    """Each figure that is saved, by the name of its file."""
    figures, savefig = {}, Figure.savefig

    def keep(figure, path, **options):
        figures[path.name] = figure
        savefig(figure, path, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return figures


@pytest.fixture
def installed(monkeypatch):
    """The font files that the system has. It starts with none."""
    files = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    caches = vars(fonts)["_font_with"], vars(fonts)["_installed_fonts"]
    for cached in caches:
        cached.cache_clear()
    yield files
    for cached in caches:
        cached.cache_clear()


def write_font(path, letters):
    """A font in which each of these letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((450, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(letter): "triangle" for letter in letters})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_no_legend_covers_a_panel_and_every_axis_is_labelled(result, saved, tmp_path):
    appraisals = [
        qinvert.bounds(result, [(0, 6), (0, 12)]),
        qinvert.resolution(result),
        qinvert.layers(result),
        qinvert.force(result, q_values=[100, np.inf]),
        qinvert.score(result, {"top_km": [0], "q": [400]}),
        qinvert.perturb(result, members=3),
        qinvert.bootstrap(result, members=5),
        qinvert.seismicity(result),
        qinvert.total_q(result, c=0.02),
    ]
    qinvert.save_run(result, tmp_path, appraisals=appraisals)
    assert len(saved) == 2 * (5 + len(appraisals))
    for name, figure in saved.items():
        panels = [ax for ax in figure.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]
        assert name.startswith("rays") or all(ax.get_xlabel() and ax.get_ylabel() for ax in panels)
        legends = [ax.get_legend().get_window_extent() for ax in panels if ax.get_legend()]
        assert legends, name
        for legend in legends:
            assert not any(legend.overlaps(ax.bbox) for ax in panels), name
            assert all(figure.bbox.contains(*corner) for corner in legend.corners()), name


def test_a_title_that_the_user_adds_stands_above_the_legend(result):
    ax = qinvert.plot_tradeoff(result)
    title = ax.set_title("My network")
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_window_extent().y1 < title.get_window_extent().y0
    assert title.get_window_extent().y1 <= ax.figure.bbox.y1
    ax.get_legend().remove()
    ax.figure.draw_without_rendering()
    assert title.get_position()[1] == 1


def test_adding_an_appraisal_draws_only_its_own_figure(result, saved, tmp_path):
    qinvert.save_run(result, tmp_path, appraisals=[qinvert.seismicity(result)])
    before = contents(tmp_path)
    saved.clear()
    qinvert.add_appraisal(tmp_path, qinvert.layers(result))
    assert set(saved) == {"layers.png", "layers.pdf"}
    after = contents(tmp_path)
    changed = {path.name for path in before if before[path] != after[path]}
    assert changed == {"report.html", "result.json"}


@pytest.mark.parametrize("depths_km", [[5.0], [5.0, 6.0]])
def test_predictions_are_joined_only_along_one_arrival(depths_km):
    """From 5 km deep, the head wave along 10 km comes first beyond about 36 km."""
    distance_km = np.arange(5.0, 100, 5)
    head_s = distance_km / 4 + 15 * np.sqrt(1 / 3**2 - 1 / 4**2)
    direct_count = int((np.hypot(distance_km, 5) / 3 < head_s).sum())
    table = {
        "distance_km": distance_km,
        "kappa_s": 0.01 + distance_km / 2000,
        "source_depth_km": np.resize(depths_km, len(distance_km)),
    }
    result = qinvert.invert(table, {"top_km": [0, 10], "vs_km_s": [3, 4]}, checks=False)
    (line,) = (each for each in qinvert.plot_fit(result).lines if each.get_label() == "predicted")
    if len(depths_km) == 1:
        assert_array_equal(np.flatnonzero(np.isnan(line.get_ydata())), [direct_count])
    else:
        assert line.get_linestyle() == "None"


def test_frequencies_are_drawn_in_rising_order():
    frequency_hz = [10, 0.5, 20, 2]
    spectrum = qinvert.fourier_spectrum(frequency_hz, qinvert.Source(mw=6), 40, q=300)
    response = qinvert.site_response("mcgee-creek", frequency_hz)
    for draw, values in (
        (partial(qinvert.plot_spectrum, spectrum), spectrum.amplitude),
        (partial(draw_response, response), np.abs(response.transfer)),
    ):
        ax = Figure().subplots()
        draw(ax)
        assert_array_equal(ax.lines[0].get_xydata().T, [[0.5, 2, 10, 20], values[[1, 3, 0, 2]]])


def test_a_name_is_drawn_in_an_installed_font_that_has_it(installed, tmp_path):
    (tmp_path / "damaged.ttf").write_text("no font")
    installed += [str(tmp_path / "damaged.ttf"), write_font(tmp_path / "triangles.ttf", "東京")]
    trend = qinvert.trend(kappa_table(0, count=20) | {"station": NAMES * 10}, by="station")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # Matplotlib warns of each letter that it lacks
        qinvert.plot_trend(trend).figure.savefig(tmp_path / "own.png")
        save_figure(partial(qinvert.plot_trend, trend), [tmp_path / "saved.pdf"], size=(5, 4))
    assert b"Triangles" in (tmp_path / "saved.pdf").read_bytes()


@pytest.mark.usefixtures("installed")
def test_one_warning_names_what_no_font_has(cli, tmp_path):
    table = kappa_table(0, count=20) | {"station": NAMES * 10}
    save_csv(tmp_path / "k.csv", table)
    invert = "invert k.csv --model cus --out run --each-station --no-posterior --json"
    for command in (invert, "trend k.csv --by station --figure trend.png"):
        (warning,) = (line for line in cli(*command.split()).err.splitlines() if "font" in line)
        assert warning.startswith("warning: ")
        assert ("東京" in warning, "Ключи" in warning, "Noto" in warning) == (True, False, True)
    assert "font" not in cli("seismicity", "run").err
    assert "No installed font has all the letters of “東京”" in page_of(tmp_path / "run")
    with pytest.warns(UserWarning, match="東京") as caught:
        qinvert.plot_trend(qinvert.trend(table, by="station"))
    assert len(caught) == 1


def test_a_pdf_has_truetype_text(tmp_path):
    save_figure(lambda ax: ax.set_xlabel("κ (s)"), [tmp_path / "label.pdf"], size=(2, 2))
    assert b"/CIDFontType2" in (tmp_path / "label.pdf").read_bytes()
