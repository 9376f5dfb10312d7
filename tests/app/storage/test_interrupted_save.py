"""A process that is killed while saving leaves either the old file or the new one."""

import os
import random
import signal
import time
from dataclasses import replace
from itertools import cycle

import pytest

from app.examples import load_example
from app.project.title_block import TitleBlock
from app.storage.backups import get_backup_path
from app.storage.files import save_project
from app.storage.format import encode_project

KILL_COUNT = 200


def run_and_kill(action, delay_s):
    read_descriptor, write_descriptor = os.pipe()
    child_pid = os.fork()
    if child_pid == 0:
        try:
            os.write(write_descriptor, b"!")
            action()
        finally:
            os._exit(1)
    try:
        os.read(read_descriptor, 1)
        time.sleep(delay_s)
    finally:
        os.kill(child_pid, signal.SIGKILL)
        status = os.waitpid(child_pid, 0)[1]
        os.close(read_descriptor)
        os.close(write_descriptor)
    assert os.WIFSIGNALED(status), "the child stopped saving by itself"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_save_is_atomic_when_killed_at_random_times(tmp_path):
    path = tmp_path / "network.tcalc"
    versions = [
        replace(load_example("bellows", "ru"), title_block=TitleBlock(object=letter * length))
        for letter, length in (("a", 100_000), ("b", 60_000), ("c", 30_000))
    ]
    valid_contents = [encode_project(version) for version in versions]
    start = time.perf_counter()
    for version in versions:
        save_project(version, path)
    max_delay_s = min(time.perf_counter() - start, 0.02) + 0.005  # a forked child starts slowly

    def save_repeatedly():
        for version in cycle(versions):
            save_project(version, path)

    rng, seen_versions, interrupted_count = random.Random(5), set(), 0
    for _kill in range(KILL_COUNT):
        run_and_kill(save_repeatedly, rng.uniform(0, max_delay_s))
        seen_versions.add(valid_contents.index(path.read_bytes()))
        assert get_backup_path(path).read_bytes() in valid_contents
        for temp_path in tmp_path.glob("*.tmp"):
            interrupted_count += 1
            temp_path.unlink()
    assert len(seen_versions) > 1, "no save was ever finished"
    assert interrupted_count > 0, "no kill fell inside a save"
