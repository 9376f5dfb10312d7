"""Measure the import of a ZuluThermo town: 10,000 sections with 135 fields, and 50 sources."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.zulu_exports import build_town

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        archive = build_town(10_000, 50).write_archive(Path(directory, "town.zip"), section_field_count=135)
        command = [sys.executable, "-m", "app", "import", archive, "-o", Path(directory, "town.tcalc")]
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        _pid, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        print(f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MiB")
