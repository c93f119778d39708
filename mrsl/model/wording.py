"""How numbers, names and suggestions appear in messages."""

from collections.abc import Collection
from difflib import get_close_matches

_LONGEST_QUOTE = 80
_MOST_NAMES_COMPARED = 2_000


def figure(number: float) -> str:
    """The number with enough digits to show why it breaks a limit."""
    return f"{number:,.13g}"


def rounded(number: float) -> str:
    """The number for reading at a glance: two decimals, or four digits when it is small."""
    if abs(number) < 10 or abs(number) >= 1e15:
        return f"{number:.4g}"
    return f"{number:,.2f}".removesuffix(".00")


def quoted(text: str) -> str:
    shown = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return f'"{shown}"'


def suggestion(word: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known word; empty when none is near."""
    if len(known) > _MOST_NAMES_COMPARED or len(word) > _LONGEST_QUOTE:
        return ""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    return f" Did you mean {quoted(by_lower[nearest[0]])}?" if nearest else ""
