"""The text of a section's route: legs and turns, as in `60 L90 16 R90 60`, or vertices, as in `(0 0) (60 0 101.5)`."""

import cmath
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import ClassVar

from calc.core.errors import InvalidValueError
from calc.core.expression import FloatArray
from calc.core.fields import OptionalTextField
from calc.core.text import make_translator, truncate_text
from calc.network.alignment import Alignment, compute_turn_angle

_ = make_translator("route")

MIN_LENGTH_M, MAX_LENGTH_M = 0.001, 1e5
_MAX_COORDINATE_M = 1e8
_MAX_DECIMALS = 6
_NUMBER = r"[0-9]{1,9}(?:[.,][0-9]+)?(?![0-9]|[.,][0-9])"
# Cyrillic Л and П, Latin L and R, and the Greek letters that look like the Cyrillic ones. Latin P and Cyrillic Р look
# alike, and either transliterates П or R, so both mean right.
_TOKEN_PATTERN = re.compile(
    rf"(?:(?:(?P<left>в?лево|left|[лlλ])|в?право|right|[пrπpр])\s*(?P<angle>{_NUMBER})\s*[°º˚]?"
    rf"|(?P<length>{_NUMBER})(?:\s*[мm])?)(?:[\s;]|,\s)*",
    re.IGNORECASE,
)
_VERTEX_PATTERN = re.compile(
    rf"\(\s*(-?{_NUMBER})[\s;]+(-?{_NUMBER})(?:[\s;]+(-?{_NUMBER}))?\s*\)[\s;,]*",
)


@dataclass(frozen=True)
class Legs:
    """The `lengths` (m) of a section's legs from its start, and the `turns` between them (degrees, positive left).

    `entry_turn` is the turn from the feeding section into this one, going away from the source, or None if not given.
    """

    lengths: tuple[float, ...]
    turns: tuple[float, ...]
    entry_turn: float | None = None

    @classmethod
    def from_alignment(cls, alignment: Alignment, entry_turn: float | None = None) -> "Legs":
        """Measure the legs and turns of `alignment`."""
        lengths = tuple(end - start for start, end in pairwise(alignment.stations))
        return cls(lengths, tuple(compute_turn_angle(*pair) for pair in pairwise(alignment.tangents)), entry_turn)

    @property
    def length(self) -> float:
        return math.fsum(self.lengths)

    @cached_property
    def shape(self) -> Alignment:
        """The legs laid out from the origin, with the first one pointing east."""
        points, heading_deg = [0j], 0.0
        for length, turn in zip(self.lengths, (0.0, *self.turns), strict=False):
            heading_deg += turn
            points.append(points[-1] + cmath.rect(length, math.radians(heading_deg)))
        return Alignment.from_points(points)

    def reverse(self) -> "Legs":
        """Return the legs from the section's end. `entry_turn` does not depend on that direction."""
        return Legs(self.lengths[::-1], tuple(-turn for turn in self.turns[::-1]), self.entry_turn)


SectionRoute = Legs | Alignment


@lru_cache(maxsize=65536)  # a network is parsed again after each edit
def parse_route(text: str) -> SectionRoute:
    """Parse the non-blank `text`, or raise `InvalidValueError`. A turn alone gives `Legs` without lengths."""
    text = text.strip().replace("−", "-")
    if len(text) > RouteField.MAX_LENGTH:
        raise InvalidValueError(
            _("The route has over {count} characters. Divide the section", count=RouteField.MAX_LENGTH)
        )
    return _parse_vertices(text) if text.startswith("(") else _parse_legs(text)


def format_route(route: SectionRoute, language: str = "en", decimals: int = _MAX_DECIMALS) -> str:
    """Format `route` for `parse_route`. Legs follow `language` and `decimals`; vertices are in millimetre precision."""
    if isinstance(route, Alignment):
        vertices = ((point.real, point.imag, level) for point, level in zip(route.points, route.levels, strict=True))
        return " ".join(f"({' '.join(_format_number(v, 3) for v in row if not math.isnan(v))})" for row in vertices)
    left, right = ("Л", "П") if language == "ru" else ("L", "R")
    words = []
    for turn, length in zip((route.entry_turn, *route.turns), route.lengths or (None,), strict=True):
        if turn is not None:
            words.append((right if round(turn, decimals) < 0 else left) + _format_number(abs(turn), decimals))
        if length is not None:
            words.append(_format_number(length, decimals))
    return " ".join(words).replace(".", "," if language == "ru" else ".")


def format_vertices(vertices: FloatArray, levels: Sequence[float] = ()) -> str:
    """Format a plan's line of (x, y) `vertices` and ground `levels` (m), simplified. A plain straight line gives ""."""
    if len(vertices) < 3 or math.dist(vertices[0], vertices[-1]) < 2 * MIN_LENGTH_M:
        return ""
    alignment = Alignment.from_points([complex(x, y) for x, y in vertices.tolist()], levels).simplify()
    return format_route(alignment) if len(alignment.points) > 2 else ""


def format_route_like(route: SectionRoute, original_text: str) -> str:
    """Format `route` in the language of `original_text`."""
    return format_route(route, "ru" if re.search("[ЛПлп]", original_text) else "en")


def reverse_route_text(text: str) -> str:
    """Return the route `text` from its other end. Raise `InvalidValueError` if it is invalid."""
    return format_route_like(parse_route(text).reverse(), text)


class RouteField(OptionalTextField):
    """The route of a section, which `parse_route` reads."""

    MAX_LENGTH: ClassVar[int] = 32_000  # fits a spreadsheet cell

    def format_for_display(self, text: str, language: str) -> str:
        """Show vertices as their legs and turns."""
        with suppress(InvalidValueError):
            if isinstance(route := parse_route(text), Alignment):
                legs = format_route(Legs.from_alignment(route), language, decimals=1)
                return _("plan: {legs}", legs=legs).to_plain_text(language)
        return text


def _format_number(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _parse_number(text: str) -> float:
    return float(text.replace(",", "."))


def _parse_vertices(text: str) -> Alignment:
    points, levels, position = [], [], 0
    while position < len(text):
        match = _VERTEX_PATTERN.match(text, position)
        numbers = [_parse_number(group) for group in match.groups() if group] if match else []
        if not match or max(map(abs, numbers)) > _MAX_COORDINATE_M:
            raise InvalidValueError(
                _(
                    "“{text}” is not a vertex. Write (east north) or (east north level), in metres",
                    text=truncate_text(text[position:]),
                )
            )
        points.append(complex(numbers[0], numbers[1]))
        levels.append(numbers[2] if match[3] else math.nan)
        position = match.end()
    if abs(points[-1] - points[0]) < MIN_LENGTH_M / 2:
        raise InvalidValueError(_("The first and the last vertex are the section's two nodes, and must differ"))
    return Alignment.from_points(points, levels).simplify()


def _parse_legs(text: str) -> Legs:
    lengths: list[float] = []
    turns: list[float] = []
    entry_turn, position, previous = None, 0, None
    while position < len(text) or not previous:
        if not (match := _TOKEN_PATTERN.match(text, position)):
            raise InvalidValueError(
                _(
                    "“{text}” is neither a length nor a turn. Write the route as 60 L90 16 R90 60",
                    text=truncate_text(text[position:]),
                )
            )
        if previous and bool(previous["length"]) == bool(match["length"]):
            pair = text[previous.start() : match.end()].strip()
            raise InvalidValueError(_("Lengths and turns must alternate; got “{text}”", text=truncate_text(pair)))
        value = _parse_number(match["length"] or match["angle"])
        if match["length"]:
            if not MIN_LENGTH_M <= value <= MAX_LENGTH_M:
                raise InvalidValueError(
                    _(
                        "A leg must be from {low} to {high} m; got {value} m",
                        value=value,
                        low=MIN_LENGTH_M,
                        high=MAX_LENGTH_M,
                    )
                )
            lengths.append(value)
        elif value >= 180:
            raise InvalidValueError(_("A turn must be less than 180°; got {value}°", value=value))
        elif lengths:
            turns.append(value if match["left"] else -value)
        else:
            entry_turn = value if match["left"] else -value
        position, previous = match.end(), match
    if turns and len(turns) == len(lengths):
        raise InvalidValueError(_("The route ends with a turn. Write it at the start of the next section's route"))
    return Legs(tuple(lengths), tuple(turns), entry_turn)
