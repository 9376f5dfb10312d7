"""The contents of the title block on a project's sheets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Revision:
    """One row of the title block's revision table."""

    number: str = ""
    areas: str = ""
    sheet: str = ""
    document: str = ""
    date: str = ""


@dataclass(frozen=True)
class TitleBlock:
    """The texts, logo and revisions of the title block. Field names are JSON keys."""

    designation: str = ""
    object: str = ""
    organisation: str = ""
    stage: str = ""
    developed_by: str = ""
    checked_by: str = ""
    standards_by: str = ""
    approved_by: str = ""
    date: str = ""
    logo: str = ""  # a PNG or JPEG in base64
    chief_engineer: str = ""
    revisions: tuple[Revision, ...] = ()  # the oldest first
