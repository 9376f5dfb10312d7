"""Build pages and measure their geometry."""

import math

from app.project.title_block import TitleBlock
from calc.core.text import flatten_spans
from forms.sheet import fonts
from forms.sheet.album import Album
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.shapes import MM_PER_POINT, Circle, Label, Polyline, iter_leaf_shapes


def build_pages(outcome, language="ru", title="", title_block=None, full_tables=False, **options):
    extent = PrintExtent.EVERYTHING if full_tables else PrintExtent.PAGE
    return Album([PrintRequest(outcome, title)], title_block or TitleBlock(), language, extent, **options).build_pages()


def collect_label_boxes(shapes):
    """Return each non-blank label with its cap-height bounding box: left, bottom, right, top."""
    label_boxes = []
    for x, y, label in iter_leaf_shapes(shapes):
        if isinstance(label, Label) and flatten_spans(label.spans).strip():
            width = fonts.measure_width(label.spans, label.size, label.bold) * label.width_factor
            start = -width * {"start": 0, "middle": 0.5, "end": 1}[label.alignment]
            cos, sin = math.cos(math.radians(label.angle)), math.sin(math.radians(label.angle))
            corners = [
                (a, b) for a in (start, start + width) for b in (0, label.size * MM_PER_POINT * fonts.CAP_HEIGHT)
            ]
            xs = [x + label.x + a * cos - b * sin for a, b in corners]
            ys = [y + label.y + a * sin + b * cos for a, b in corners]
            label_boxes.append((label, (min(xs), min(ys), max(xs), max(ys))))
    return label_boxes


def extract_page_text(page):
    return " ".join(flatten_spans(label.spans) for label, _box in collect_label_boxes(page.shapes)).replace(
        "\u00a0", " "
    )


def find_overlaps(shapes):
    boxes = sorted(collect_label_boxes(shapes), key=lambda label_box: label_box[1][1])
    overlapping_pairs = []
    for index, (first, a) in enumerate(boxes):
        for second, b in boxes[index + 1 :]:
            if b[1] > a[3] - 0.05:
                break
            if min(a[2], b[2]) - max(a[0], b[0]) > 0.05:
                overlapping_pairs.append((flatten_spans(first.spans), flatten_spans(second.spans)))
    return overlapping_pairs


def find_out_of_bounds(shapes, left, bottom, right, top):
    boxes = [(flatten_spans(label.spans), box) for label, box in collect_label_boxes(shapes)]
    for x, y, shape in iter_leaf_shapes(shapes):
        if isinstance(shape, Polyline):
            xs, ys = [x + point[0] for point in shape.points], [y + point[1] for point in shape.points]
            boxes.append((shape, (min(xs), min(ys), max(xs), max(ys))))
        elif isinstance(shape, Circle):
            cx, cy, radius = x + shape.centre[0], y + shape.centre[1], shape.radius
            boxes.append((shape, (cx - radius, cy - radius, cx + radius, cy + radius)))
    tolerance = 0.3
    return [
        item
        for item, box in boxes
        if not (
            box[0] >= left - tolerance
            and box[1] >= bottom - tolerance
            and box[2] <= right + tolerance
            and box[3] <= top + tolerance
        )
    ]


def find_missing_glyphs(shapes):
    spans = ((span, label) for label, _box in collect_label_boxes(shapes) for span in label.spans)
    return "".join(
        fonts.replace_missing_glyphs(span.text, fonts.select_font(span, label.size, label.bold)[0])[1]
        for span, label in spans
    )
