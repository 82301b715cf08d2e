import base64
import io
import json
import re

import ipywidgets
import numpy as np
import pytest
from PIL import Image

import cfbook as cf
from cfbook import notebook, plots
from cfbook.notebook import Slider


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(notebook, "display", lambda bundle, **_: bundles.append(bundle))
    monkeypatch.delenv(notebook.STATIC_FLAG, raising=False)
    return bundles


def draw(a, b=1):
    figure, ax = plots.subplots(height=1, width=2)
    ax.set_title(f"{a / b}")
    return figure


def test_static_frames_are_the_live_ones_with_the_same_text(shown, monkeypatch):
    sliders = {"a": Slider("a (m)", [1, 2]), "b": Slider("b (W)", [1, 3, 5], start=3)}
    notebook.explore(draw, "caption", "alt", **sliders)
    monkeypatch.setenv(notebook.STATIC_FLAG, "1")
    notebook.explore(draw, "caption", "alt", **sliders)
    live, static = shown
    assert "application/vnd.jupyter.widget-view+json" in live
    assert live["text/plain"] == static["text/plain"]
    frames = json.loads(re.search(r'json">(.*)</script>', static["text/html"])[1])
    assert len(set(frames)) == 6
    assert frames[1].endswith(notebook._image(draw(1, 3)))
    assert f'<img src="{frames[1]}"' in static["text/html"]


def test_without_ipywidgets_the_sliders_still_work(shown, monkeypatch):
    monkeypatch.setattr(notebook.importlib.util, "find_spec", lambda name: None)
    notebook.explore(draw, "caption", "alt", a=Slider("a", [1, 2]))
    assert 'type="range"' in shown[0]["text/html"]


def test_a_failing_position_fails_the_build_and_shows_in_the_widget(shown, monkeypatch):
    sliders = {"a": Slider("a", [1]), "b": Slider("b", [1, 0])}
    _, slider, picture = notebook._live_explorer(draw, "", "", sliders).children
    with pytest.raises(ZeroDivisionError):
        slider.value = 0
    assert "ZeroDivisionError" in picture.value
    monkeypatch.setenv(notebook.STATIC_FLAG, "1")
    with pytest.raises(ZeroDivisionError):
        notebook.explore(draw, "", "", **sliders)


def test_an_error_in_a_widget_stays_text():
    def failing(a):
        return draw(float(a))

    sliders = {"a": Slider("a", ["1", "<b>"])}
    slider, picture = notebook._live_explorer(failing, "", "", sliders).children
    with pytest.raises(ValueError, match="<b>"):
        slider.index = 1
    assert "&lt;b&gt;" in picture.value and "<b>" not in picture.value


def test_text_stays_text(shown, monkeypatch):
    monkeypatch.setenv(notebook.STATIC_FLAG, "1")
    text = '"><b>a|b'
    notebook.explore(lambda a: draw(1), text, text, a=Slider(text, [text]))
    notebook.table([text], [[text]])
    assert "<b>" not in shown[0]["text/html"]
    assert shown[1]["text/markdown"].count(r'"\>\<b\>a\|b') == 2


def test_bad_sliders(shown, monkeypatch):
    monkeypatch.setenv(notebook.STATIC_FLAG, "1")
    with pytest.raises(ValueError, match="start must be one of"):
        Slider("a", [1, 2], start=3)
    with pytest.raises(ValueError, match="200 at most"):
        notebook.explore(draw, "", "", a=Slider("a", range(201)))


def test_the_live_explorer_needs_nothing_that_ipywidgets_7_lacks(shown, monkeypatch):
    # tools/floors.py runs this file on the real ipywidgets 7 as well.
    monkeypatch.delattr(ipywidgets.Widget, "_repr_mimebundle_", raising=False)
    made, make = [], notebook._live_explorer
    monkeypatch.setattr(
        notebook, "_live_explorer", lambda *a: made.append(make(*a)) or made[0]
    )
    notebook.explore(draw, "caption", "alt", a=Slider("a", [1, 2]))
    view = shown[0]["application/vnd.jupyter.widget-view+json"]
    assert view["model_id"] == made[0].model_id and view["version_major"] == 2
    slider, picture = made[0].children
    before, slider.index = picture.value, 1
    assert picture.value != before


def test_a_shown_figure_is_the_one_that_savefig_gives(shown):
    figure = draw(1)
    canvas = figure.canvas
    notebook.show(figure, "caption", "alt")
    assert figure.canvas is canvas
    draw(1).savefig(saved := io.BytesIO())
    ours, theirs = (
        np.asarray(Image.open(png).convert("RGB"), float)
        for png in (io.BytesIO(base64.b64decode(shown[0]["image/png"])), saved)
    )
    # Only the palette differs.
    assert np.abs(ours - theirs).max() <= 8


def test_a_figure_saved_by_a_reader_embeds_no_type_3_font(tmp_path):
    figure, ax = plots.subplots()
    ax.set(title=r"$\sqrt{\eta_{mn}}$", xlabel="rate")
    figure.savefig(tmp_path / "figure.pdf")
    kinds = re.findall(rb"/Subtype /(Type\d)", (tmp_path / "figure.pdf").read_bytes())
    assert set(kinds) == {b"Type0"}
    figure.savefig(tmp_path / "figure.eps")
    assert b"/FontType 42 " in (tmp_path / "figure.eps").read_bytes()


@pytest.mark.parametrize(("limit_s", "follows"), [(np.inf, True), (-1, False)])
def test_only_a_quick_explorer_redraws_during_a_drag(monkeypatch, limit_s, follows):
    monkeypatch.setattr(notebook, "SLOW_DRAW_S", limit_s)
    sliders = {"a": Slider("a", [1, 2])}
    slider, _ = notebook._live_explorer(draw, "", "", sliders).children
    assert slider.continuous_update == follows


def test_progress_shows_in_a_live_notebook_only(shown, monkeypatch, capsys):
    with notebook.progress(3, "drops") as tick:
        tick()
        assert (tick.__self__.n, tick.__self__.total) == (1, 3)
        view = shown[0]["application/vnd.jupyter.widget-view+json"]
        assert view["model_id"] == tick.__self__.container.model_id
    monkeypatch.setenv(notebook.STATIC_FLAG, "1")
    with notebook.progress(3, "drops") as tick:
        tick()
    assert len(shown) == 1 and capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"antennas": 2}, "several antennas"),
        ({"beam": "conjugate"}, "another beam"),
        ({"pilot": [0, 0]}, "shared pilots"),
        ({"pilot_share": [1, 1, 0.5, 1, 1]}, "lowered pilot powers"),
        ({"serving": np.arange(12).reshape(6, 2) > 0}, "serving sets"),
    ],
)
def test_a_page_names_what_its_code_does_not_cover(change, cause):
    notebook.require_papers_system(cf.small_network().replace(pilot=[7, 3]))
    with pytest.raises(ValueError, match=cause):
        notebook.require_papers_system(cf.small_network().replace(**change))
