"""Section names that are short enough for a sentence and still unique."""

from collections import Counter
from collections.abc import Sequence


def truncate_middle(name: str, max_length: int) -> str:
    """Shorten `name` to `max_length` characters by eliding its middle, because names usually differ at their ends."""
    if len(name) <= max_length:
        return name
    head_length = (max_length - 1) // 2
    return f"{name[:head_length]}…{name[head_length + 1 - max_length :]}"


def format_section_names(starts: Sequence[str], ends: Sequence[str], max_length: int) -> list[str]:
    """Format each section as "start–end", with each node name truncated to `max_length`.

    Duplicates get their row number.
    """
    names = [
        f"{truncate_middle(start, max_length)}–{truncate_middle(end, max_length)}"
        for start, end in zip(starts, ends, strict=True)
    ]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({row_number})" for row_number, name in enumerate(names, 1)]
