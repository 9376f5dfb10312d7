"""I/O and PDF errors that Python reports under a misleading type or code."""

import errno
import io
import os
from pathlib import Path

import pytest
from pypdf import PdfWriter
from pypdf.generic import DictionaryObject, NameObject, NumberObject

from app.office.catalogues import OfficeCatalogues, list_catalogues
from app.storage.attachment import PROJECT_ATTACHMENT_NAME, extract_project
from app.storage.disk import describe_os_error, write_atomically
from calc.core.errors import UserError


def test_read_rows_reports_unreachable_share(tmp_path, monkeypatch):
    catalogue = list_catalogues()[0]
    assert OfficeCatalogues(tmp_path).read_rows(catalogue) == []
    with pytest.raises(UserError, match="network drive"):
        OfficeCatalogues(tmp_path / "unmounted").read_rows(catalogue)

    network_error = FileNotFoundError(errno.ENOENT, "The network path was not found")
    network_error.winerror = 53
    original_stat = Path.stat

    def raise_for_json(path, **options):
        if path.suffix == ".json":
            raise network_error
        return original_stat(path, **options)

    monkeypatch.setattr(Path, "stat", raise_for_json)
    with pytest.raises(UserError, match="does not answer"):
        OfficeCatalogues(tmp_path).read_rows(catalogue)


def test_einval_is_described_by_probable_cause(tmp_path, monkeypatch):
    def raise_einval(_descriptor):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", raise_einval)
    with pytest.raises(UserError, match="does not answer"):
        write_atomically(tmp_path / "a.tcalc", b"new")
    assert not list(tmp_path.iterdir())
    for name, expected_text in (r"C:\что?.pdf", "not allowed"), (r"\\?\C:\лист.pdf", "does not answer"):
        assert expected_text in describe_os_error(OSError(errno.EINVAL, "Invalid argument", name)).to_plain_text("en")


def test_extract_project_reports_aes_encryption():
    """pypdf cannot write AES here, so an RC4 file is declared as AES; both use the same password check."""
    writer, stream = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.add_attachment(PROJECT_ATTACHMENT_NAME, bytes(64))
    writer.encrypt("", "owner", algorithm="RC4-128")
    crypt_filter = DictionaryObject({NameObject("/CFM"): NameObject("/AESV2")})
    aes_entries = {
        "/V": NumberObject(4),
        "/R": NumberObject(4),
        "/CF": DictionaryObject({NameObject("/StdCF"): crypt_filter}),
        "/StmF": NameObject("/StdCF"),
        "/StrF": NameObject("/StdCF"),
    }
    writer._encrypt_entry.update({NameObject(key): value for key, value in aes_entries.items()})
    writer.write(stream)
    with pytest.raises(UserError, match="has been encrypted"):
        extract_project(stream.getvalue())
