"""Benchmark import and export: python -m tests.benchmarks.tables"""

import contextlib
import io
import random
import tempfile
import time
from pathlib import Path

from app.cli import main
from tests.support.table_files import HEADER, build_csv, build_workbook


def build_tree_rows(section_count):
    rng = random.Random(1)
    lengths = (round(rng.uniform(5, 90), 1) for _section in range(section_count))
    rows = (
        [f"У{rng.randrange(index)}", f"У{index}", length, None, 0.001, None, 100 + index % 9]
        for index, length in enumerate(lengths, 1)
    )
    return [HEADER, *rows]


def measure_command(name, command, source, target, *flags):
    start = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()):
        status = main([command, source, "-o", target, *flags])
    print(f"{name:45} {time.process_time() - start:5.1f} s of processor time, exit status {status}", flush=True)


def run_benchmarks():
    build_workbook(build_tree_rows(10_000)).save("small.xlsx")
    for name, section_count in (("small", 10_000), ("largest", 200_000), ("over", 210_000)):
        Path(f"{name}.csv").write_bytes(build_csv(build_tree_rows(section_count)).encode())
        measure_command(f"Import {section_count} sections from CSV", "import", f"{name}.csv", f"{name}.tcalc")
    measure_command("Import 10000 sections from XLSX", "import", "small.xlsx", "small.tcalc", "--force")
    measure_command("Calculate and export 10000 sections to XLSX", "export", "small.tcalc", "out.xlsx")
    measure_command("Calculate and export 10000 sections to DXF", "export", "small.tcalc", "out.dxf")
    measure_command("Print 10000 sections on continuation sheets", "pdf", "small.tcalc", "out.pdf", "--tables")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory, contextlib.chdir(directory):
        run_benchmarks()
