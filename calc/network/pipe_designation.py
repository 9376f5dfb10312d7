"""Parse pipe designations: 159×4,5, Ø108x4.0, 2Ду100, DN150, or an outer diameter."""

import re
from functools import lru_cache

from calc.core.errors import InvalidValueError
from calc.core.text import make_translator, truncate_text
from calc.physics.pipe_sizes import PipeSize, find_pipe_by_dn, find_pipe_by_od

_ = make_translator("physics")

_NUMBER_PATTERN = r"\d{1,4}(?:\.\d{1,3})?"
_DESIGNATION_PATTERN = re.compile(
    rf"""(?:труба|тр\.?|pipe)?\ ?(?:ст\.?|сталь)?\ ?
    (?:2\ ?x?\ ?(?=[dдøф])|2\ ?x\ ?(?=\d\d))?          # the supply and the return
    (?:(?P<nominal>dn|[dд]\.?[yуu])|(?P<outer>[dд][нh]|od|d[ae]|[dдøф]))?[ .=-]*
    (?P<size>{_NUMBER_PATTERN})\ ?(?:мм|mm)?
    (?:\ ?x\ ?(?P<wall>{_NUMBER_PATTERN})\ ?(?:мм|mm)?)?
    (?:\ ?/\ ?(?P<casing>{_NUMBER_PATTERN})(?:\ ?x\ ?{_NUMBER_PATTERN})?\ ?(?:мм|mm)?)?
    (?:(?:-[12])?[ -]*\(?(?:ппу|ппм|гост|pur)[^;+]*)?   # the insulation or the standard""",
    re.VERBOSE,
)
_CHARACTER_NORMALIZATION = str.maketrans(",х×*⌀∅", ".xxxøø")


@lru_cache(maxsize=1024)
def parse_pipe_size(text: str, bare_is_nominal: bool = False) -> PipeSize:
    """Parse the pipe designation `text`, or raise `InvalidValueError`.

    A number without a prefix or a wall is an outer diameter, unless `bare_is_nominal` is set.
    """
    match = _DESIGNATION_PATTERN.fullmatch(" ".join(text.lower().translate(_CHARACTER_NORMALIZATION).split()))
    if not match or (match["casing"] and float(match["casing"]) <= float(match["size"])):
        raise InvalidValueError(_("“{text}” is not a pipe. Write it as 159×4,5 or DN150", text=truncate_text(text)))
    size = float(match["size"])
    if match["nominal"] or (bare_is_nominal and not match["outer"] and not match["wall"]):
        if not (pipe := find_pipe_by_dn(size)):
            raise InvalidValueError(_("The catalogue has no DN{size}. Give the outer diameter and the wall", size=size))
    elif not (pipe := PipeSize(size, 0) if match["wall"] else find_pipe_by_od(size)):
        if find_pipe_by_dn(size):
            raise InvalidValueError(
                _("{size} is not a standard outer diameter. For a nominal size write DN{size}", size=size)
            )
        raise InvalidValueError(
            _("The catalogue has no pipe of {size} mm. Give the wall too, as in 159×4,5", size=size)
        )
    if not match["wall"]:
        return pipe
    wall = float(match["wall"])
    if not 0 < wall <= pipe.od_mm / 4:
        raise InvalidValueError(
            _("“{text}”: the wall must be above 0 and at most a quarter of the diameter", text=truncate_text(text))
        )
    return PipeSize(pipe.od_mm, wall)
