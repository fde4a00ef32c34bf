"""What all pictures share: the figure, its colours, its axes and its legend."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from market.designs.design import all_designs
from scenarios.report.pictures.lettering import add_fallback_fonts, literal, short

WIDTH = 9.6
INK, MUTED, GRID, ALARM = "#1c2430", "#7b8594", "#e4e7ec", "#b3261e"
PALETTE = (
    *("#4477aa", "#ee7733", "#228833", "#ccbb44", "#aa3377", "#66ccee"),
    *("#332288", "#ee99aa", "#44aa99", "#885533", "#aa99dd", "#99cc77"),
)
OTHERS = "#c3c8d0"
DENSE = 2000
"""More marks than this are drawn as pixels, which keeps a vector file small."""
CROSS: dict[str, Any] = {"marker": "x", "color": ALARM, "linestyle": "none", "zorder": 5}
"""Marks a point that is not certified."""


class _Look(NamedTuple):
    """Designs often coincide, so each also has its own dashes, width and marker."""

    colour: str
    dashes: str
    width: float
    marker: str


_LOOKS = (
    _Look("#d55e00", "-", 2.4, "s"),
    _Look("#0072b2", "-", 1.7, "o"),
    _Look("#009e73", "--", 1.7, "^"),
    _Look("#aa3377", "-.", 1.5, "D"),
    _Look("#aa3377", "-.", 1.5, "D"),
    _Look("#885533", ":", 1.7, "v"),
    _Look("#332288", "--", 1.3, "P"),
    _Look("#b8960c", "-.", 1.5, "X"),
    _Look("#3aa6d0", ":", 1.9, "h"),
)
_SPARE_COLOURS = ("#882255", "#117733", "#6b6b00", "#7a4fc2", "#cc6677", "#2f4f4f", "#a0522d")
_drawn: dict[str, int] = {}


class Picture(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    description = ""
    """What it shows, for a reader who cannot see it."""

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue()


def canvas(rows: int = 1, columns: int = 1, height: float = 3.8, **sharing: Any) -> tuple[Picture, list[list[Axes]]]:
    """A picture `height` inches high, and its axes by row and column."""
    picture = Picture(
        figsize=(WIDTH, height), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.06), facecolor="white"
    )
    grid = picture.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(MUTED)
        axes.tick_params(color=MUTED, labelsize=9)
        axes.grid(color=GRID)
        axes.set_axisbelow(True)
    return picture, grid.tolist()


def finished(picture: Picture, subject: str, shown: str, description: str, caveat: str = "") -> Picture:
    """Add the title "subject: shown", and the `caveat` that every picture of an uncertified result must carry."""
    title = f"{short(subject, 40)}: {shown}"
    picture.suptitle(literal(title), x=0.01, ha="left", fontsize=12, fontweight="bold", color=INK)
    if caveat:
        picture.supxlabel(literal(textwrap.fill(caveat, 110)), x=0.01, ha="left", fontsize=10, color=ALARM)
    picture.description = f"{title}. {description} {caveat}".strip()
    add_fallback_fonts(picture)
    return picture


def panel_title(axes: Axes, label: str, certified: bool) -> None:
    axes.set_title(literal(label), fontsize=10, color=INK if certified else ALARM)


def legend(picture: Picture, entries: Iterable[tuple[Artist, str]]) -> None:
    if pairs := list(entries):
        handles = [handle for handle, _ in pairs]
        box = picture.legend(handles, [" "] * len(pairs), loc="outside right center", frameon=False, fontsize=9)
        # Set afterwards, since matplotlib drops a label that begins with an underscore.
        for text, (_, label) in zip(box.get_texts(), pairs, strict=True):
            text.set_text(literal(label))


def _look(design: str) -> _Look:
    """By its place among the designs, so that it is the same in every picture. Users' go in order of appearance."""
    names = [known.name for known in all_designs()]
    if design in names:
        return _LOOKS[names.index(design) % len(_LOOKS)]
    place = _drawn.setdefault(design, len(_drawn))
    return _Look(_SPARE_COLOURS[place % len(_SPARE_COLOURS)], ("-.", ":", "--")[place % 3], 1.5, "D<>p"[place % 4])


def colour(design: str) -> str:
    return _look(design).colour


def line(design: str) -> dict[str, Any]:
    look = _look(design)
    return {"color": look.colour, "linestyle": look.dashes, "linewidth": look.width}


def fill(design: str, certified: bool = True) -> dict[str, Any]:
    return {"facecolor": colour(design), "edgecolor": "white", "linewidth": 0, "hatch": None if certified else "////"}


def marker(design: str) -> str:
    return _look(design).marker


def quantity(axis: Axis, label: str, ticks: int = 7) -> None:
    """Label an axis of numbers, and write them in full. Call it after drawing, as it keeps rounding errors small."""
    axis.set_label_text(literal(label), fontsize=10)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9) + 0.0:,.12g}".replace("-", "\u2212")))
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
        low, high = axis.get_view_interval()
        if high - low < (least := max(1e-3, 1e-6 * abs(high))):
            axis.axes.set(**{"xlim" if isinstance(axis, XAxis) else "ylim": (low - 1e3 * least, high + 1e3 * least)})


def counting(axis: Axis, label: str) -> None:
    axis.set_label_text(label, fontsize=10)
    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 3, 6, 10]))


def rows_named(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows at y = 0, 1, 2, ..., from the top."""
    axes.set_yticks(range(len(names)), [literal(name) for name in names])
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def side_by_side(count: int) -> tuple[list[float], float]:
    """The offsets and the width of `count` marks that share one row or column."""
    width = 0.8 / count
    return [(at - (count - 1) / 2) * width for at in range(count)], width


def tame_spikes(axes: Axes, values: ArrayLike) -> str:
    """Make the y axis logarithmic beyond the usual values if a few dwarf them. Returns the words for its label."""
    sizes = np.abs(np.asarray(values, dtype=float)).ravel()
    sizes = sizes[sizes > 1e-6]
    if not sizes.size or sizes.max() < 20 * (usual := float(np.quantile(sizes, 0.75, method="lower"))):
        return ""
    limit = next(share * decade(2 * usual) for share in (0.2, 0.5, 1) if share * decade(2 * usual) >= 2 * usual)
    axes.set_yscale("symlog", linthresh=limit, linscale=2)
    ticks = [limit / 2, *(limit * 10.0 ** np.arange(np.log10(sizes.max() / limit) + 1))]
    axes.yaxis.set_major_locator(FixedLocator([*(-tick for tick in reversed(ticks)), 0, *ticks]))
    return f"\n(logarithmic beyond {limit:,.12g})"


def decade(value: float) -> float:
    """The power of ten at or above a positive value."""
    return float(10.0 ** np.ceil(np.log10(value)))


def money(currency: str, what: str) -> str:
    return f"{what}, {short(currency, 12)}"
