"""Benchmark table-to-album, large layouts and 200 linked calculations: python -m tests.benchmarks.layout"""

import contextlib
import io
import random
import tempfile
import time
from collections import Counter
from pathlib import Path

from pypdf import PdfReader

from app.cli import main
from app.examples import FULL_PROJECT_EXAMPLE, load_example
from app.project.album_sync import mark_unsynced_pending, sync_album
from app.project.evaluation import Evaluator
from app.project.run_layout import list_network_ids, run_layout
from calc import calculate
from calc.modules.layout.search.span_solver import analyse_span
from tests.support.mains import LAYINGS, apply_layout, build_network_project, generate_main, generate_route
from tests.support.projects import add_on_section, build_sample_project, find_design_data_id, with_inputs
from tests.support.table_files import build_csv
from tests.support.timing import report_result


def measure_wall_time(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def measure_table_to_album():
    network = generate_main(random.Random(3), 12)
    nodes = {node["name"]: node for node in network["nodes"]}
    rows = [[*row.values(), *map(nodes[row["to"]].get, ("elevation_m", "load_gcal_h"))] for row in network["sections"]]
    header = "From", "To", "Length, m", "Laying", "Elevation, m", "Load, Gcal/h"
    Path("a.csv").write_text(build_csv([header, *rows]), encoding="utf-8")
    commands = "import a.csv -o a.tcalc", "layout a.tcalc -o b.tcalc", "pdf b.tcalc -o a.pdf --title-sheet --tables"
    with contextlib.redirect_stderr(io.StringIO()):
        elapsed_s, statuses = measure_wall_time(lambda: [main(command.split()) for command in commands])
    measurement = f"{elapsed_s:.1f} s, {len(PdfReader('a.pdf').pages)} pages"
    return report_result(
        "12 sections, from the table to the album", measurement, "< 5 s", elapsed_s < 5 and not any(statuses)
    )


def build_town_project(section_count):
    """Build a random tree of `section_count` sections with a total load of 300 Gcal/h."""
    rng = random.Random(1)
    parents = [rng.randrange(index) for index in range(1, section_count + 1)]
    leaves = set(range(1, section_count + 1)) - set(parents)
    sections = [
        {"from": f"N{parent}", "to": f"N{index}", "length_m": rng.randint(20, 200), "laying": rng.choice(LAYINGS)}
        for index, parent in enumerate(parents, 1)
    ]
    nodes = [
        {
            "name": f"N{index}",
            "elevation_m": round(rng.uniform(100, 104), 1),
            "load_gcal_h": 300 / len(leaves) * (index in leaves),
        }
        for index in range(section_count + 1)
    ]
    return build_network_project({"sections": sections, "nodes": nodes, "sources": [{"node": "N0"}]})


def build_bent_project(section_count):
    """Build the town's tree with a right-angle bend in every section."""
    project, rng = build_town_project(section_count), random.Random(2)
    sections = []
    for section in project["net"].inputs["sections"]:
        first_leg = round(section["length_m"] * rng.uniform(0.2, 0.8))
        sections.append(section | {"route": f"{first_leg} {rng.choice('LR')}90 {section['length_m'] - first_leg}"})
    return with_inputs(project, "net", sections=sections)


def build_star_project(section_count):
    """Build `section_count` straight branches from one source."""
    rng = random.Random(3)
    sections = [
        {"from": "S", "to": f"N{index}", "length_m": rng.randint(20, 200), "laying": rng.choice(LAYINGS)}
        for index in range(section_count)
    ]
    nodes = [{"name": section["to"], "elevation_m": 101, "load_gcal_h": 0.3} for section in sections]
    nodes.append({"name": "S", "elevation_m": 100})
    return build_network_project({"sections": sections, "nodes": nodes, "sources": [{"node": "S"}]})


def measure_layout(project):
    """Return the processor time (s) of laying out `project` with an empty cache of spans."""
    analyse_span.cache_clear()
    start = time.process_time()
    run_layout(project, "net")
    return time.process_time() - start


def measure_large_layouts():
    base_s = measure_layout(build_bent_project(1000))
    yield report_result("1,000 sections with 1,000 bends", f"{base_s:.1f} s", "< 30 s", base_s < 30)
    for name, project in (
        ("10,000 sections", build_bent_project(10_000)),
        ("A star of 9,000", build_star_project(9000)),
    ):
        ratio = measure_layout(project) / base_s
        yield report_result(name, f"{ratio:.1f} times as long", "12 times", ratio <= 12)


def measure_seeded_routes():
    outcomes = (calculate("layout", {"network": generate_route(random.Random(seed))}) for seed in range(100))
    failures = Counter(
        outcome.to_dict("en")["results"]["left"][0]["reason"][:60] for outcome in outcomes if outcome.failed_checks
    )
    count = 100 - failures.total()
    return report_result("100 seeded routes, laid out unaided", f"{count}; {dict(failures)}", "90", count >= 90)


def measure_linked_calculations():
    project = build_sample_project()
    for index in range(200):
        project, _key = add_on_section(project, "support", 0, span_m=4 + index / 50)
    evaluator, key = Evaluator(), find_design_data_id(project)
    evaluator.evaluate(project)
    for name, change in (("read by all", {"soil_resistance_kpa": 180}), ("read by none", {"indoor_temp_c": 20})):
        project = with_inputs(project, key, **change)
        foreground_s, _foreground_results = measure_wall_time(
            lambda project=project: evaluator.evaluate_foreground(project, key)
        )
        background_s, _all_results = measure_wall_time(lambda project=project: evaluator.evaluate(project))
        measurement = f"window held {foreground_s * 1e3:.0f} ms, all in {foreground_s + background_s:.2f} s"
        yield report_result(f"200 supports, an edit {name}", measurement, "< 1 s", foreground_s + background_s < 1)


def measure_load_change(name, project):
    evaluator, (network_id,) = Evaluator(), list_network_ids(project)
    sync = sync_album(project, evaluator)
    nodes = [node | {"load_gcal_h": 1.6 * node.get("load_gcal_h", 0)} for node in project[network_id].inputs["nodes"]]
    project = with_inputs(sync.project, network_id, nodes=nodes)
    foreground_s, _evaluations = measure_wall_time(
        lambda: mark_unsynced_pending(project, evaluator.evaluate_foreground(project, network_id), sync)
    )
    background_s, _sync = measure_wall_time(lambda: sync_album(project, evaluator))
    measurement = f"held {foreground_s * 1e3:.0f} ms, all in {background_s:.1f} s"
    return report_result(f"{name}, a change of load", measurement, "held < 200 ms", foreground_s < 0.2)


def measure_load_changes():
    yield measure_load_change("The example main", load_example(FULL_PROJECT_EXAMPLE, "en"))
    yield measure_load_change("1000 sections", apply_layout(build_town_project(1000))[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory, contextlib.chdir(directory):
        verdicts = [measure_table_to_album(), *measure_large_layouts(), *measure_linked_calculations()]
        verdicts += [*measure_load_changes(), measure_seeded_routes()]
    raise SystemExit(not all(verdicts))
