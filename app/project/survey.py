"""A network's reference to the DXF survey that it is drawn over."""

from dataclasses import dataclass

MIN_UNIT_M, MAX_UNIT_M = 1e-6, 1e6


@dataclass(frozen=True)
class SurveyReference:
    """The `layers` of the drawing `file` that form a plan's background. A drawing unit is `unit_m` metres.

    With a blank `file` or no `layers` there is no background, and only the unit applies. Field names are JSON keys.
    """

    file: str = ""
    layers: tuple[str, ...] = ()
    unit_m: float = 1.0


def merge_surveys(old: SurveyReference | None, imported: SurveyReference | None) -> SurveyReference | None:
    """Return the survey after an import. `old` stays if `imported` has no background, or is the same drawing."""
    if old is None or imported is None:
        return old or imported
    is_same_drawing = (old.file, old.unit_m) == (imported.file, imported.unit_m)
    return old if is_same_drawing or (old.layers and not imported.layers) else imported
