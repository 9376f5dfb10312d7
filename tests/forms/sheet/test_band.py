from itertools import groupby, pairwise

import numpy as np
import pytest

from forms.sheet.band import (
    IntervalEndsRow,
    IntervalRow,
    ProfileBand,
    StationNameRow,
    StationRow,
    abbreviate_names,
    build_elevation_axis,
    format_range,
    format_values,
)
from forms.sheet.fonts import measure_width
from forms.sheet.shapes import Label
from forms.sheet.sketch import Sketch, select_standard_scale

STANDARD_SCALES = [step * 10**power for power in range(8) for step in (1, 2, 2.5, 4, 5)]


@pytest.mark.parametrize(
    ("model", "scale"),
    [(3, 1), (100, 1), (101, 2), (250, 2.5), (251, 4), (401, 5), (501, 10), (6000, 100), (484_800, 5000)],
)
def test_select_standard_scale_returns_largest_that_fits(model, scale):
    assert select_standard_scale(model, 100) == scale


def test_select_standard_scale_ignores_float_noise():
    assert select_standard_scale((0.1 + 0.2) * 1000, 3) == 100


def test_elevation_axis_uses_standard_scale():
    axis = build_elevation_axis(101.3, 107.9, 30, 90)
    assert axis(103) - axis(102) == pytest.approx(1000 / 200)
    assert 30 <= axis(101.3) < axis(107.9) <= 90


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["K1", "Manhole 101", "Manhole 102"], ["K1", "Man…101", "Man…102"]),
        (["Street 1, chamber", "Street 2, chamber"], ["…t 1, …", "…t 2, …"]),
        (["a" * 20, "a" * 21], ["#1", "#2"]),
    ],
)
def test_abbreviate_names_keeps_distinguishing_part(names, expected):
    assert abbreviate_names(names, [7] * len(names), len) == expected


@pytest.mark.parametrize("seed", range(8))
def test_band_labels_do_not_overlap(seed):
    rng = np.random.default_rng(seed)
    lengths = 10 ** rng.uniform(0, 3, rng.integers(1, 40))
    distance = np.append(0, np.cumsum(lengths))
    levels = rng.uniform(-20, 2500, len(distance))
    sketch = Sketch(280, 80, "ru")
    band = ProfileBand(sketch, distance, title_width=30, pitch=22)
    level_cells = format_values(levels[band.stations])
    rows = [
        StationNameRow("n", [f"Тепловая камера на Садовой, {node}" for node in band.stations]),
        StationRow("z", level_cells),
        IntervalEndsRow("h", level_cells[:-1], level_cells[1:]),
        IntervalRow("l", [format_range(lengths[interval]) for interval in band.intervals]),
    ]
    band.draw(rows, [60] * len(level_cells))
    assert band.scale in STANDARD_SCALES
    assert band.axis(1) - band.axis(0) == pytest.approx(1000 / band.scale)
    assert band.stations[[0, -1]].tolist() == [0, len(lengths)]
    for _y, line in groupby((s for s in sketch.shapes if isinstance(s, Label) and s.x > 30), lambda label: label.y):
        labels = list(line)
        for a, b in pairwise(labels):
            assert b.x - a.x - sum(measure_width(s.spans, s.size) * s.width_factor for s in (a, b)) / 2 > 1.5
    assert len({tuple(label.spans) for label in labels}) == len(level_cells)
