"""Benchmark the pipe's levels and their sheets on large networks: python -m tests.benchmarks.profile"""

import random
import time

from app.project.title_block import TitleBlock
from calc import calculate
from calc.network.profile import ProfileSection, compute_profiles
from calc.network.profile_ground import GroundLine
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.profiles import build_profile_sheets
from forms.drawings.sheet import DrawingSource
from tests.support.mains import generate_main
from tests.support.timing import report_result


def measure_network(name, parents):
    """Time a tree in which node `index + 1` is fed from `parents[index]`."""
    rng, inner_nodes = random.Random(1), set(parents)
    levels = [rng.uniform(100, 102) for _node in range(len(parents) + 1)]
    grounds = [
        GroundLine((0, rng.uniform(20, 200)), (levels[start], levels[end])) for end, start in enumerate(parents, 1)
    ]
    sections = [
        ProfileSection(start, end, ground, 1.2, 0.9, ends_at_building=end not in inner_nodes)
        for end, (start, ground) in enumerate(zip(parents, grounds, strict=True), 1)
    ]
    start_s = time.perf_counter()
    compute_profiles(sections)
    elapsed_s = time.perf_counter() - start_s
    return report_result(f"Levels of {name}", f"{elapsed_s:.1f} s", "< 5 s", elapsed_s < 5)


def measure_sheets(section_count):
    """Time the profile sheets of a seeded main, without its layout."""
    network = generate_main(random.Random(1), section_count)
    for node in network["nodes"]:
        node["load_gcal_h"] = node.get("load_gcal_h", 0) * 40 / section_count
    source = DrawingSource(calculate("layout", {"network": network}), TitleBlock(), "ru")
    start_s = time.process_time()
    page_count = len(build_drawing_set(source, builders=[build_profile_sheets]))
    elapsed_s, limit_s = time.process_time() - start_s, section_count / 200
    name, measurement = f"Profiles of {section_count:,} sections", f"{elapsed_s:.1f} s, {page_count} sheets"
    return report_result(name, measurement, f"< {limit_s:g} s", elapsed_s < limit_s)


if __name__ == "__main__":
    verdicts = [
        measure_network("a tree of 10,000 sections", list(map(random.Random(1).randrange, range(1, 10_001)))),
        measure_network("a chain of 10,000 sections", list(range(10_000))),
        measure_network("a star of 9,000 sections", [0] * 9000),
        measure_sheets(1000),
        measure_sheets(3000),
    ]
    raise SystemExit(not all(verdicts))
