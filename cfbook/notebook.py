"""Captioned figures, tables and explorers that read alike in JupyterLab and in HTML."""

import base64
import importlib.util
import io
import itertools
import json
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from cfbook.network import Network, require_network

# Set while the book is built, when no kernel will stand behind the page.
STATIC_FLAG = "CFBOOK_STATIC"
MAX_FRAMES = 200
# An explorer that needs longer to draw waits until its slider is released.
SLOW_DRAW_S = 0.25
# Unicode's invisible separator, which tools/nbval.cfg looks for.
TIMING_MARK = "\u2063"

# Frames are stored in the order of itertools.product: the last slider counts fastest.
_ON_INPUT = """
let frame = 0;
for (const input of this.querySelectorAll('input')) {
  const text = JSON.parse(input.dataset.texts)[input.value];
  input.nextElementSibling.textContent = text;
  input.setAttribute('aria-valuetext', text);
  frame = frame * (Number(input.max) + 1) + Number(input.value);
}
this.frames ??= JSON.parse(this.querySelector('script').textContent);
this.querySelector('img').src = this.frames[frame];
"""


@dataclass(frozen=True)
class Slider:
    """One control of an explorer.

    Attributes:
        label: What it sets, with the unit.
        values: Its positions, in order.
        start: The value shown first; by default the first of `values`.
    """

    label: str
    values: Sequence[Any]
    start: Any = None

    def __post_init__(self) -> None:
        if len(self.values) == 0:
            raise ValueError(f"values of slider {self.label!r} must not be empty")
        if self.start is not None and self.start not in self.values:
            raise ValueError(f"start must be one of {self.values}; got {self.start!r}")

    @property
    def index(self) -> int:
        """The position of `start`."""
        return 0 if self.start is None else list(self.values).index(self.start)

    @property
    def texts(self) -> list[str]:
        """How each value is shown."""
        return [f"{v:g}" if isinstance(v, float) else str(v) for v in self.values]


def show(figure: Figure, caption: str, alt: str) -> None:
    """Display `figure` with a caption and alt text, both plain text."""
    if os.environ.get(STATIC_FLAG):
        _emit({"text/html": _figure_html(_image(figure), caption, alt)}, caption)
    else:
        _emit({"image/png": _image(figure)}, alt, {"image/png": {"alt": alt}})
        _emit({"text/markdown": f"*{_as_text(caption)}*"}, caption)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Display a table of plain text."""
    lines = [header, ["---"] * len(header), *rows]
    markdown = "\n".join(f"| {' | '.join(map(_as_text, line))} |" for line in lines)
    _emit({"text/markdown": markdown}, f"<Table: {', '.join(header)}>")


def require_papers_system(net: Network) -> None:
    """Refuse a network that the formulas of chapters 2 to 7 do not cover."""
    require_network(net)
    beyond = {
        "several antennas (chapter 9)": net.antennas > 1,
        "another beam (chapter 9)": net.beam != "normalised",
        "shared pilots (chapter 10)": net.n_pilots < net.n_groups,
        "lowered pilot powers (chapter 11)": net.pilot_share.min() < 1,
        "serving sets (the appendix on fronthaul)": not net.serving.all(),
    }
    if found := [name for name, has in beyond.items() if has]:
        raise ValueError(
            "the code on this page is for the paper's system, and this network has "
            f"{' and '.join(found)}. cf.rates and cf.solve do take such a network"
        )


def timed(text: str) -> str:
    """Mark `text` as depending on this computer's speed, so that nbval skips it.

    The marks are invisible. Everything outside them is compared.
    """
    return f"{TIMING_MARK}{text}{TIMING_MARK}"


@contextmanager
def progress(total: int, label: str) -> Iterator[Callable[[], object]]:
    """Show a progress bar in a live notebook, and nothing in the built page.

    Gives a function to call after each of the `total` steps, such as `on_drop`.
    """
    if not _is_live():
        yield lambda: None
        return
    from tqdm.notebook import tqdm

    with tqdm(total=total, desc=label, display=False) as bar:
        _emit(_widget_view(bar.container), f"<Progress: {label}>")
        yield bar.update


def explore(
    draw: Callable[..., Figure], caption: str, alt: str, **sliders: Slider
) -> None:
    """Display ``draw(**values)`` under a slider for each of its arguments.

    With a kernel and ipywidgets, each move calls `draw`, or each release if `draw` is
    slow. Otherwise all positions, 200 at most, are drawn now and kept in the page,
    which then needs no kernel or network.
    """
    if _is_live():
        _emit(_widget_view(_live_explorer(draw, caption, alt, sliders)), caption)
    else:
        _emit({"text/html": _static_explorer(draw, caption, alt, sliders)}, caption)


def _is_live() -> bool:
    """Whether a kernel will stand behind the output, and can show widgets."""
    has_widgets = importlib.util.find_spec("ipywidgets") is not None
    return has_widgets and not os.environ.get(STATIC_FLAG)


def _widget_view(widget: Any) -> dict[str, Any]:
    # Written out, because ipywidgets 7 has no method that returns it.
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    return {"application/vnd.jupyter.widget-view+json": view}


def _live_explorer(
    draw: Callable[..., Figure], caption: str, alt: str, sliders: dict[str, Slider]
) -> Any:
    import ipywidgets

    picture = ipywidgets.HTML()
    controls = {
        name: ipywidgets.SelectionSlider(
            description=slider.label,
            options=list(zip(slider.texts, slider.values, strict=True)),
            index=slider.index,
            style={"description_width": "initial"},
            layout={"width": "min(40em, 95%)"},
        )
        for name, slider in sliders.items()
    }

    def redraw(_: object = None) -> None:
        started = time.perf_counter()
        try:
            figure = draw(**{name: c.value for name, c in controls.items()})
        except Exception as error:
            # A widget's errors go to a hidden log; never leave a stale picture up.
            picture.value = f"<pre>{escape(repr(error))}</pre>"
            raise
        picture.value = _figure_html(_image(figure), caption, alt)
        if time.perf_counter() - started > SLOW_DRAW_S:
            for control in controls.values():
                control.continuous_update = False

    redraw()
    for control in controls.values():
        control.observe(redraw, "value")
    return ipywidgets.VBox([*controls.values(), picture])


def _static_explorer(
    draw: Callable[..., Figure], caption: str, alt: str, sliders: dict[str, Slider]
) -> str:
    grid = list(itertools.product(*(slider.values for slider in sliders.values())))
    if len(grid) > MAX_FRAMES:
        raise ValueError(
            f"sliders have {len(grid)} positions; use {MAX_FRAMES} at most"
        )
    # A canvas remembers the size of each label, so the frames share one.
    canvas = FigureCanvasAgg()
    figures = (draw(**dict(zip(sliders, at, strict=True))) for at in grid)
    images = [_image(figure, canvas) for figure in figures]
    start = grid.index(tuple(s.values[s.index] for s in sliders.values()))
    controls = "".join(
        f'<label><span>{escape(s.label)}</span> <input type="range" min="0" '
        f'max="{len(s.values) - 1}" value="{s.index}" autocomplete="off" '
        f'aria-valuetext="{escape(s.texts[s.index])}" '
        f'data-texts="{escape(json.dumps(s.texts))}"> '
        f"<output>{escape(s.texts[s.index])}</output></label>"
        for s in sliders.values()
    )
    frames = json.dumps([f"data:image/png;base64,{image}" for image in images])
    return (
        f'<div class="cf-explorer" oninput="{escape(_ON_INPUT)}">{controls}'
        f"{_figure_html(images[start], caption, alt)}"
        f'<script type="application/json">{frames}</script></div>'
    )


def _image(figure: Figure, canvas: FigureCanvasAgg | None = None) -> str:
    """A PNG in base64. A palette makes it a third of the size."""
    canvas, own_canvas = canvas or FigureCanvasAgg(), figure.canvas
    canvas.figure = figure
    figure.set_canvas(canvas)
    try:
        canvas.draw()  # savefig would draw twice
    finally:
        figure.set_canvas(own_canvas)
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    # With fewer colours, a grey area can turn pink.
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(png := io.BytesIO(), "png")
    return base64.b64encode(png.getvalue()).decode()


def _figure_html(image: str, caption: str, alt: str) -> str:
    return (
        f'<figure class="cf-figure"><img src="data:image/png;base64,{image}" '
        f'alt="{escape(alt)}" style="max-width:100%">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _as_text(value: object) -> str:
    """Escape what Markdown would read as markup."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(str(value).split()))


def _emit(bundle: dict[str, Any], text: str, metadata: dict | None = None) -> None:
    display({**bundle, "text/plain": text}, raw=True, metadata=metadata)
