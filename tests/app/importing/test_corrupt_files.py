"""A corrupt workbook or plan is read or raises `UserError`.

For a longer run: python -m tests.app.importing.test_corrupt_files SEED
"""

import math
import random
import re
import sys
import tempfile
from pathlib import Path

import pytest

from app.importing.sheet_loading import read_sheets
from calc.core.errors import UserError
from tests.support.plan_files import build_drawing, build_geojson, build_shapefiles, build_zip, serialize_dxf
from tests.support.workbook_files import build_ods, build_xls, build_xlsx, read_zip_parts

REPLACEMENT_NUMBERS = (
    b"0",
    b"-1",
    b"1e308",
    b"1e-300",
    b"NaN",
    b"99999",
    b"1048576",
    b"4294967295",
    b"null",
    b'""',
    b"[]",
    b"7",
)
REPLACEMENT_BYTES = b"\0", b"\xff", b"\x7f", b"\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\xfe\xff\xff\xff"


def build_curved_dxf():
    document = build_drawing(version="R2000")
    space = document.modelspace()
    space.add_lwpolyline([(0, 0, 0.5), (-20, 20, 0), (-20, 50, 0)], "xyb")
    space.add_arc((-40, 50), 20, 0, 90)
    space.add_spline([(-40, 70), (-60, 80), (-90, 75)])
    space.add_mtext("Баня\\PG=2 т/ч").set_location((-91, 76))
    full_dxf = serialize_dxf(document)["plan.dxf"]
    # With only the ENTITIES section, most mutations affect the entities.
    return {
        "plan.dxf": b"0\nSECTION\n2\n"
        + full_dxf[full_dxf.index(b"ENTITIES") : full_dxf.index(b"OBJECTS")].rpartition(b"ENDSEC")[0]
        + b"ENDSEC\n0\nEOF\n"
    }


# Each factory returns the files to mutate, and whether they are then zipped.
SAMPLES = {
    "xlsx": lambda: (read_zip_parts(build_xlsx(edit=lambda sheet: sheet.merge_range("H2:H4", "=1+2"))), True),
    "ods": lambda: (read_zip_parts(build_ods()), True),
    "xls": lambda: ({"": build_xls()}, False),
    "archive": lambda: ({"": build_zip(build_shapefiles())}, False),
    "shapefile": lambda: (build_shapefiles(cpg="1251", prj='LOCAL_CS["Site",UNIT["Meter",1.0]]'), True),
    "geojson": lambda: (build_geojson(outlines=[([(35, -45), (55, -45), (45, -25)], {"name": "Дом"})]), False),
    "dxf": lambda: (build_curved_dxf(), False),
    "whole dxf": lambda: (serialize_dxf(build_drawing(version="R12")), False),
}


def mutate_bytes(data, rng):
    data = bytearray(data)
    for _edit in range(rng.randint(1, 3)):
        numbers = [] if b"\0" in data else list(re.finditer(rb"-?\d[\d.]*", data))
        offset = rng.randrange(len(data) + 1)
        if numbers and rng.random() < 0.7:
            data[slice(*rng.choice(numbers).span())] = rng.choice(REPLACEMENT_NUMBERS)
        elif rng.random() < 0.9:
            replacement = rng.choice([*REPLACEMENT_BYTES, rng.randbytes(1), rng.randbytes(2)])
            data[offset : offset + len(replacement)] = replacement
        else:
            del data[offset : offset + rng.choice([1, 20, 10**6])]
    return bytes(data)


def run_fuzzer(path, kind, round_count, seed):
    """Return how many of `round_count` mutated files were read. Any exception other than `UserError` propagates."""
    rng, (files, is_zipped), read_count = random.Random(seed), SAMPLES[kind](), 0
    for _round in range(round_count):
        (name,) = rng.choices(list(files), [len(content) ** 0.5 for content in files.values()])
        content = mutate_bytes(files[name], rng)
        path.write_bytes(build_zip(files | {name: content}) if is_zipped else content)
        try:
            grids = [sheet() for sheet in read_sheets(path).values()]
        except UserError as error:
            assert error.error_message.to_plain_text("ru")
            continue
        assert all(note.to_plain_text("ru") for grid in grids for note in grid.notes)
        assert all(isinstance(cell, str) or math.isfinite(cell) for g in grids for row in g.rows for cell in row.cells)
        read_count += 1
    return read_count


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", SAMPLES)
def test_read_sheets_raises_only_user_error_for_corrupt_files(tmp_path, kind):
    assert 0 < run_fuzzer(tmp_path / "file", kind, 60, seed=1) < 60


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        for sample in SAMPLES:
            print(
                sample, run_fuzzer(Path(directory) / "file", sample, 3000, int(sys.argv[1])), "of 3000 read", flush=True
            )
