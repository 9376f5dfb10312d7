import pytest

from tests.support.table_files import ImportRunner


@pytest.fixture
def importer(tmp_path, capsys):
    return ImportRunner(tmp_path, capsys)
