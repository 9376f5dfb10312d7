"""Embed calculations in a printed PDF and extract them, so that the PDF alone is enough to rerun them."""

import hashlib
import io
import logging
import zlib
from collections.abc import Iterator
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.errors import DependencyError
from pypdf.generic import ByteStringObject, NameObject, NumberObject

from app.errors import UserError
from app.project.evaluation import Evaluations, evaluate_project
from app.project.model import Project
from app.storage.format import decode_project, encode_project
from app.storage.printed_results import compare_results, describe_unreadable_results, serialize_results
from calc.core.text import RichText, make_translator

_ = make_translator("files")

PROJECT_ATTACHMENT_NAME = "project.tcalc"
RESULTS_ATTACHMENT_NAME = "results.json"

logging.getLogger("pypdf").addHandler(logging.NullHandler())  # hide pypdf's warnings about corrupt files


def attach_project(pdf: bytes, project: Project, evaluations: Evaluations) -> bytes:
    """Embed all of `project` and its results. `app.project.disclosure` selects what may be embedded."""
    writer = PdfWriter(clone_from=io.BytesIO(pdf))
    writer.pdf_header = "%PDF-1.4"
    contents = {
        PROJECT_ATTACHMENT_NAME: encode_project(project),
        RESULTS_ATTACHMENT_NAME: serialize_results(evaluations[key] for key in project.ids),
    }
    for name, data in contents.items():
        file = writer.add_attachment(name, zlib.compress(data, 1))
        embedded_files: Any = file.pdf_object["/EF"]
        embedded_files["/F"][NameObject("/Filter")] = NameObject("/FlateDecode")  # pypdf does not compress attachments
        file.size, file.checksum = NumberObject(len(data)), ByteStringObject(_compute_checksum(data))
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _compute_checksum(data: bytes) -> bytes:
    """Compute the MD5 digest that the PDF format specifies for an attachment."""
    return hashlib.md5(data, usedforsecurity=False).digest()


def _iter_attachments(reader: PdfReader, name: str) -> Iterator[bytes]:
    for file in reader.attachment_list:
        if file.name == name:
            data = file.content
            # pypdf partly recovers a corrupt stream, which may yield a valid project with wrong numbers.
            checksum = getattr(file.checksum, "original_bytes", None)
            if checksum not in (None, _compute_checksum(data)):
                raise ValueError("wrong checksum")
            yield data


def extract_project(pdf: bytes) -> tuple[Project, tuple[RichText, ...]]:
    """Return the project attached to `pdf`, and notices of how its current results differ from the printed ones.

    Raise `UserError` if `pdf` is encrypted, corrupt or has no readable project.
    """
    try:
        reader = PdfReader(io.BytesIO(pdf))
        if reader.is_encrypted and not reader.decrypt(""):
            raise UserError(_("the PDF is protected by a password"))
        projects = list(_iter_attachments(reader, PROJECT_ATTACHMENT_NAME))
    except UserError:
        raise
    except DependencyError as error:  # AES would need another library
        raise UserError(_("the PDF has been encrypted. Ask for the file as it was printed")) from error
    except Exception as error:  # pypdf raises arbitrary exception types for a corrupt file
        raise UserError(_("the PDF is damaged or cut off")) from error
    if not projects:
        raise UserError(
            _("the PDF carries no calculations. It was printed without them, or made or re-saved by another program")
        )
    try:
        project = decode_project(projects[0])
    except UserError as error:
        raise UserError(_("the project attached to the PDF: {cause}", cause=error.error_message)) from error
    if len(projects) > 1:
        return project, (
            _("The PDF was merged from several. Only the first one's calculations were opened"),
            describe_unreadable_results(),
        )
    try:
        (printed_results,) = _iter_attachments(reader, RESULTS_ATTACHMENT_NAME)
    except Exception:  # the results are missing or corrupt, but the project is usable
        return project, (describe_unreadable_results(),)
    return project, compare_results(printed_results, evaluate_project(project))
