"""Names from a case as plain text in a picture."""

from functools import cache

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text


def literal(text: str) -> str:
    """Text in which matplotlib finds no formula."""
    return text.replace("$", r"\$")


def short(name: str, most: int = 28) -> str:
    """A long name without its middle, since names tend to differ at their ends."""
    tail = (most - 1) // 2
    return name if len(name) <= most else f"{name[: most - 1 - tail]}…{name[-tail:]}"


def add_fallback_fonts(figure: Figure) -> None:
    """Give letters that the usual font lacks an installed font that has them, if there is one."""
    usual = _letters(findfont(FontProperties()))
    for text in figure.findobj(Text):
        lacking = {ord(letter) for letter in text.get_text() if letter != "\n"} - usual
        if families := sorted({family for letter in lacking if (family := _family_with(letter))}):
            text.set_fontfamily([*text.get_fontfamily(), *families])


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(get_font(path).get_charmap())
    except (OSError, RuntimeError):  # The list of fonts is cached, and may name one that is gone.
        return frozenset()


@cache
def _family_with(letter: int) -> str | None:
    # Last Resort has a box for every letter.
    fonts = (font for font in fontManager.ttflist if font.style == "normal" and "Last Resort" not in font.name)
    return next((font.name for font in fonts if font.weight == 400 and letter in _letters(font.fname)), None)
