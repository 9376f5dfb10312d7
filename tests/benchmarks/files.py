"""Benchmark saving, opening, rejecting and attaching. Run: python -m tests.benchmarks.files"""

import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from app.errors import UserError
from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from app.storage.attachment import attach_project, extract_project
from app.storage.files import open_project_file, save_project

SHEET_COUNT = 100
SECTION_COUNT = 100_000


def measure_cpu_time(name, action):
    """Print the best of three CPU times of `action`, to reduce noise from other processes. Return its result."""
    durations = []
    for _ in range(3):
        start = time.process_time()
        result = action()
        durations.append(time.process_time() - start)
    print(f"{name:<52}{min(durations):6.2f} s")
    return result


def measure_album():
    example_project = load_example("bellows", "ru")
    project = replace(
        example_project,
        calculations=tuple(replace(example_project["k1"], id=f"k{index}") for index in range(SHEET_COUNT)),
    )
    evaluations, options = evaluate_project(project), PrintOptions(attach_inputs=False)
    pdf = measure_cpu_time(
        f"Print {SHEET_COUNT} sheets, no attachment", lambda: print_pdf(project, evaluations, project.ids, options)
    )
    pdf_with_attachment = measure_cpu_time(
        "Attach their calculations", lambda: attach_project(pdf.data, project, evaluations)
    )
    measure_cpu_time("Reopen that PDF and compare the results", lambda: extract_project(pdf_with_attachment))
    print(
        f"The attachment adds {(len(pdf_with_attachment) - len(pdf.data)) / 1024:.0f} kB to "
        f"{len(pdf.data) / 1024:.0f} kB"
    )


def measure_large_table(path):
    rows = [
        {"from": f"ТК-{index // 2}", "to": f"ТК-{index + 1}", "length_m": 20.5, "bore_mm": 207}
        for index in range(SECTION_COUNT)
    ]
    project = Project((Calculation("k1", "hydraulics", {"sections": rows}),))
    measure_cpu_time(f"Save {SECTION_COUNT} sections", lambda: save_project(project, path))
    measure_cpu_time(f"Open them ({path.stat().st_size / 2**20:.1f} MB)", lambda: open_project_file(path))
    valid_data = path.read_bytes()
    for name, data in (
        ("Refuse them, with NaN in the last row", b"NaN".join(valid_data.rsplit(b"20.5", 1))),
        ("Refuse ten million opening brackets", b"[" * 10**7),
    ):
        path.write_bytes(data)
        measure_cpu_time(name, lambda: open_invalid_file(path))


def open_invalid_file(path):
    with suppress(UserError):
        open_project_file(path)
        raise AssertionError("the file opened")


if __name__ == "__main__":
    measure_album()
    with tempfile.TemporaryDirectory() as directory:
        measure_large_table(Path(directory) / "network.tcalc")
