"""The file formats of a drawing set."""

from collections.abc import Sequence

from app.drawings.pdf import render_drawings
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText
from forms.drawings.sheet import DrawingSource

SUFFIXES = ".pdf", ".dxf", ".xlsx"


def encode_drawings(
    sources: Sequence[DrawingSource], suffix: str, progress: ProgressCallback | None = None
) -> tuple[bytes, Sequence[RichText]]:
    """Return the file of `sources` in the format `suffix`, one of `SUFFIXES`, and its warnings."""
    if suffix == ".dxf":
        from app.drawings.dxf import export_drawings  # deferred, because ezdxf is slow to load

        return export_drawings(sources, progress), ()
    if suffix == ".xlsx":
        from app.drawings.xlsx import export_ordering_xlsx  # deferred, because openpyxl is slow to load

        return export_ordering_xlsx(sources), ()
    pdf = render_drawings(sources, progress)
    return pdf.data, pdf.warnings
