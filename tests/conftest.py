import os

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
pytest.register_assert_rewrite("tests.support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated_data_directory(tmp_path_factory, monkeypatch):
    """Redirect `TEPLOCALC_DATA` to a temporary directory, so that no test accesses the user's settings."""
    directory = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("TEPLOCALC_DATA", str(directory))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    return directory
