"""From the report's pictures to SVG."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from .._base.progress import steps
from .._plots.canvas import legend_above, short
from .analysis import Analysis
from .figures import Picture

# Text stays text, so that the browser finds a font for any script; the salt fixes the ids.
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "pickands",
    "font.size": 10,
    "axes.titley": 1.0,  # Or each drawing measures every label, to find room for a title.
    "axes.formatter.limits": (-5, 8),
}
#: In inches: the width of a digit, a line of a legend, and what else stands left of, below, right
#: of and above the axes.
_DIGIT, _LINE, _BORDERS = 0.089, 0.18, (0.4, 0.52, 0.22, 0.18)
#: Labels of more characters would touch each other along the horizontal axis.
_SHORT = 4


def as_svg(pictures: Sequence[Picture], found: Analysis) -> list[bytes]:
    """The pictures, the same whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About glyphs, which the browser supplies.
        return [_svg(picture, found) for picture in steps(pictures, "Drawing")]


def _svg(picture: Picture, found: Analysis) -> bytes:
    figure = Figure(figsize=picture.inches)
    ax = picture.draw(ax=figure.add_subplot())
    if picture.legend_above:
        legend_above(ax)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set_text(_with_unit(label.get_text(), found))
    if len(figure.axes) > 1:  # A colour bar has labels of its own.
        figure.set_layout_engine("tight")
    else:
        _make_room(ax, *picture.inches)
    stream = io.BytesIO()
    figure.savefig(stream, format="svg", dpi=150, metadata={"Date": None})
    return stream.getvalue()


def _with_unit(text: str, found: Analysis) -> str:
    for name in found.units:
        for form in ("{}", "{}, observed", "threshold of {}"):
            if text == form.format(short(name)):
                return form.format(short(found.label(name), 48))
    return text


def _longest(axis: Axis) -> int:
    """The characters of its longest label."""
    (low, high), places = sorted(axis.get_view_interval()), list(axis.get_majorticklocs())
    texts = zip(places, axis.get_major_formatter().format_ticks(places), strict=True)
    return max((len(text) for place, text in texts if low <= place <= high), default=0)


def _make_room(ax: Axes, width: float, height: float) -> None:
    """Place the axes by the length of their labels. A layout engine would draw all twice."""
    if _longest(ax.xaxis) > _SHORT and ax.get_xscale() == "linear":
        ax.locator_params("x", nbins=4)
    longest = _longest(ax.yaxis)
    # Words are narrower than digits, and in smaller type.
    ticks = _DIGIT * longest * (0.75 if longest > 14 else 1)
    left, bottom, right, top = _BORDERS
    legend = ax.get_legend()
    if legend and legend.get_bbox_to_anchor().y0 >= ax.bbox.y1:
        rows = -(-len(legend.get_texts()) // legend._ncols)  # type: ignore[attr-defined]
        top += _LINE * (rows + bool(legend.get_title().get_text()))
    left, right = left + ticks, max(right, _DIGIT * _longest(ax.xaxis) / 2)
    ax.set_position(
        (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    )
    # Fixed places spare the measuring of every tick.
    ax.xaxis.set_label_coords(0.5, -0.3 / (height - bottom - top))
    ax.yaxis.set_label_coords(-(ticks + 0.17) / (width - left - right), 0.5)
