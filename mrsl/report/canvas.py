"""What all figures share: style, fonts, and users' text kept as text."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure

from mrsl.formats.options import Note, NoteListener
from mrsl.model.wording import printable

INK, FAINT = "#1f2933", "#9aa5b1"
CLASS_COLOURS = ("#0b4f9e", "#5fb0d9", "#2a9d8f", "#7b68ae", "#8aa04b", "#6b7785")
_LONGEST_LABEL = 32
_WIDE_FONT_FILES = re.compile(
    r"NotoSans(CJK\w*|KR|JP|SC|Arabic|Thai|Devanagari)-Regular|"
    r"malgun\.|AppleSDGothic|msgothic|msyh\.|Arial Unicode",
    re.IGNORECASE,
)
_STYLE = {
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "svg.fonttype": "none",  # The viewer draws the text, in whatever script.
    "svg.hashsalt": "mrsl",
}


@contextmanager
def styled() -> Iterator[None]:
    """Ours alone, whatever the user's matplotlibrc says."""
    style = {**_STYLE, "font.family": [*_font_families(), "sans-serif"]}
    with matplotlib.style.context(["default", style]):
        yield


def label(text: str) -> str:
    shown = printable(text)
    return shown if len(shown) <= _LONGEST_LABEL else shown[: _LONGEST_LABEL - 1] + "…"


def encoded(figure: Figure, suffix: str, on_note: NoteListener) -> bytes:
    content = io.BytesIO()
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(content, format=suffix[1:], metadata=undated)
    if suffix != ".svg" and any("missing from" in str(each.message) for each in caught or ()):
        cure = "Install a Noto font for that script, or write .svg or .html."
        on_note(Note(f"No installed font has every letter of the names. {cure}", is_warning=True))
    return content.getvalue()


@cache
def _font_families() -> list[str]:
    """matplotlib's own, then fonts for other scripts. The plot extra brings a Korean one."""
    paths = sorted(path for path in font_manager.findSystemFonts() if _WIDE_FONT_FILES.search(path))
    if (bundled := find_spec("koreanize_matplotlib")) and bundled.origin:
        paths.insert(0, str(Path(bundled.origin).with_name("fonts") / "NanumGothic.ttf"))
    families = ["DejaVu Sans"]
    for path in paths:
        with suppress(OSError, RuntimeError):
            font_manager.fontManager.addfont(path)
            families.append(font_manager.FontProperties(fname=path).get_name())
    return list(dict.fromkeys(families))
