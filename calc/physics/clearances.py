"""Clearances between parallel pipes."""

# Table Б.2, keyed by the largest outer diameter of each DN range. Table Б.1, for channels, requires no more.
_GAPS_MM = ((89, 100), (273, 140), (377, 160), (720, 200), (920, 250))
_MAX_GAP_MM = 300


def get_min_pipe_gap_mm(pipe_od_mm: float) -> float:
    """Return the minimum horizontal clearance between the insulation of two pipes of `pipe_od_mm`.

    Source: СП 124.13330.2012, table Б.2.
    """
    return next((gap for max_od_mm, gap in _GAPS_MM if pipe_od_mm <= max_od_mm), _MAX_GAP_MM)
