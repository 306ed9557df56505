"""What the pictures share: the figure, the colours and plain text."""

from typing import TYPE_CHECKING, Any

from pytket_embedpack.errors import MissingExtraError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From the Okabe-Ito palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PURPLE, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00"
INK, GREY, PALE = "#222222", "#8c8c8c", "#f1f1f1"

LONGEST_NAME = 24


def new_figure(width: float, height: float) -> "Figure":
    """A figure of that size in inches, which pyplot knows nothing of."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise MissingExtraError.naming("draw", "Drawing") from error
    return Figure(figsize=(width, height), facecolor="white")


def write(axes: "Axes", x: float, y: float, text: str, **style: Any) -> None:
    """Write `text` as it is: a `$` or `\\` in a user's name starts no formula."""
    defaults: dict[str, Any] = {"fontsize": 8, "color": INK, "va": "center"}
    axes.text(x, y, text, parse_math=False, usetex=False, **(defaults | style))


def short(name: object) -> str:
    """`name` on one line, with its middle left out if it is long."""
    text = "".join(letter if letter.isprintable() else "?" for letter in str(name))
    half = LONGEST_NAME // 2
    return text if len(text) <= LONGEST_NAME else f"{text[: half - 1]}…{text[-half:]}"


def counted(count: int, noun: str) -> str:
    """Such as "1 ebit" or "2,000 ebits"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def add_legend(figure: "Figure", columns: int) -> None:
    """One legend along the bottom, with each label once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        legend = figure.legend(
            entries.values(), entries, loc="lower center", ncols=columns, frameon=False, fontsize=8
        )
        for line in legend.get_lines():
            line.set_markersize(6)  # however large or small it is in the picture
