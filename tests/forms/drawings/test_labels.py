import cmath
import random

import pytest

from forms.drawings.labels import LabelPlacer, Obstacle, to_point
from tests.support.drawings import find_label_collisions, list_label_outlines
from tests.support.pages import find_out_of_bounds


@pytest.mark.parametrize("seed", range(6))
def test_labels_avoid_each_other_lines_and_edges(seed):
    rng, placer = random.Random(seed), LabelPlacer((10, 20, 210, 170), "en")
    starts = [complex(rng.uniform(10, 210), rng.uniform(20, 170)) for _index in range(40)]
    lines = [(to_point(start), to_point(start + cmath.rect(40, rng.uniform(0, 7)))) for start in starts]
    placer.add_lines(lines)
    labels = [placer.place_along(*line, "Ø219×6", (1.1, -5.4)) for line in lines]
    labels += [placer.place_callout(line[0], "Node Ж", ["90°"] * rng.randrange(3)) for line in lines * 4]
    labels = [label for label in labels if label]
    texts = [text for label in labels for text in label.lines]
    assert len(labels) > 60
    assert not find_label_collisions(texts, lines + [label.leader for label in labels if label.leader])
    assert not find_out_of_bounds(texts, 10, 20, 210, 170)


def test_text_along_line_is_never_upside_down():
    for degrees in range(0, 360, 15):
        end = to_point(cmath.rect(40, degrees / 180 * cmath.pi))
        (label,) = LabelPlacer((-50, -50, 50, 50), "en").place_along((0, 0), end, "12.5", [1]).lines
        assert -89 < label.angle < 91


def test_background_is_covered_only_without_free_area():
    placer = LabelPlacer((0, 0, 100, 100), "en")
    placer.add_box((50, 0, 100, 100), Obstacle.BACKGROUND)
    assert max(x for x, _y in placer.place_callout((50, 50), "A1").outline) < 50
    assert min(x for x, _y in placer.place_callout((90, 50), "A2").outline) > 50


def test_forced_callout_covers_lines_and_keeps_long_name_whole():
    placer, name = LabelPlacer((0, 0, 300, 300), "en"), "W" * 200
    placer.add_box((0, 0, 300, 300))
    assert placer.place_callout((150, 150), name) is None
    label = placer.place_callout((150, 150), name, is_forced=True)
    assert "".join(text for text, _outline in list_label_outlines(label.lines)) == name
