"""The minimum soil cover over a buried pipe."""

from calc.core.expression import Var
from calc.core.fields import NumberField
from calc.core.norms import HEAT_NETWORKS_2012
from calc.core.precision import HUNDREDTHS
from calc.core.recorder import Recorder
from calc.core.text import make_translator
from calc.core.units import METRE
from calc.physics.soil import SOIL_GROUP, BuriedPipeInputs, record_cover

_ = make_translator("compensators")

_MIN_COVER_DEFAULT = HEAT_NETWORKS_2012.cite_table("А.1")(0.7)


def make_min_cover_field() -> NumberField:
    """Create the input field for the minimum cover, with the default of СП 124.13330.2012, table А.1."""
    hint = _("To the top of the casing. The norm allows 0.5 m where the pipe enters a building")
    return NumberField(
        _("Least cover"),
        "h_min",
        METRE,
        min_value=0.5,
        max_value=5,
        default=_MIN_COVER_DEFAULT,
        group=SOIL_GROUP,
        hint=hint,
    )


def check_cover(pipe: BuriedPipeInputs, min_cover: Var, recorder: Recorder) -> None:
    """Record the cover over the casing of `pipe` and check it against `min_cover` (m)."""
    depth = METRE.format_value(min_cover.value + pipe.casing_od_mm.value / 2000, HUNDREDTHS.ceiling)
    advice = _("lay the axis {depth} deep or more", depth=depth)
    origin = _MIN_COVER_DEFAULT.origin if min_cover.value == _MIN_COVER_DEFAULT.value else None
    recorder.add_check(
        "cover", _("Cover over the casing"), record_cover(pipe, recorder) >= min_cover, advice, origin=origin
    )
    if origin:
        recorder.omit_from_sheet("min_cover_m")
