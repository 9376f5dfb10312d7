"""The survey that a plan is drawn over."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from calc.core.expression import FloatArray
from forms.sheet.shapes import TextAlignment


class SurveyText(NamedTuple):
    """One line of text, with its baseline through `point` (east + north·j, m) and capitals of `height_m`."""

    text: str
    point: complex
    height_m: float
    angle_deg: float = 0.0
    alignment: TextAlignment = "start"


@dataclass(frozen=True, eq=False)
class Survey:
    """A background of `lines`, arrays of (east, north) in metres, and `texts`. `unit_m` is its file's unit."""

    lines: Sequence[FloatArray] = ()
    texts: Sequence[SurveyText] = ()
    unit_m: float = 1.0
