"""Render drawing sets as one PDF, with no attachment."""

from collections.abc import Sequence

from calc.core.recorder import ProgressCallback
from forms.drawings.drawing_set import build_drawing_set, scale_progress
from forms.drawings.sheet import DrawingSource
from forms.sheet.pdf import RenderedPdf, render_pdf

_DRAWING_SHARE = 0.7  # of the progress; the rest is rendering


def render_drawings(sources: Sequence[DrawingSource], progress: ProgressCallback | None = None) -> RenderedPdf:
    """Render the set of each of `sources`. `progress` receives the completed fraction and may raise to cancel."""
    pages, share = [], _DRAWING_SHARE / len(sources)
    for index, source in enumerate(sources):
        pages += build_drawing_set(source, scale_progress(progress, index * share, (index + 1) * share))
    title_block = sources[0].title_block
    title = title_block.designation or title_block.object or sources[0].name
    return render_pdf(pages, title, scale_progress(progress, _DRAWING_SHARE, 1.0))
