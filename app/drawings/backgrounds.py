"""Add each network's survey to the sources of its drawings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.drawings.sources import build_sources
from app.project.evaluation import Evaluations
from app.project.model import Calculation, Project
from calc.core.recorder import ProgressCallback
from calc.core.text import RichText, make_translator
from calc.registry import NETWORK
from forms.drawings.drawing_set import scale_progress
from forms.drawings.labels import to_point
from forms.drawings.sheet import DrawingSource
from forms.drawings.survey import Survey

_ = make_translator("drawings")

_MAX_GAP_M = 100.0  # between the extents of a survey and of its route


def find_network(project: Project, layout_id: str) -> Calculation:
    """Return the network that the valid layout `layout_id` is linked to, or the layout if it holds its network."""
    links = project[layout_id].active_links
    sources = (project[link.source] for address, link in links.items() if address.row is None)
    return next((source for source in sources if source.module == NETWORK), project[layout_id])


def load_sources(
    project: Project,
    evaluations: Evaluations,
    layout_ids: Sequence[str],
    progress: ProgressCallback | None = None,
    *,
    has_background: bool = True,
) -> tuple[list[DrawingSource], list[RichText]]:
    """Return the sources of `layout_ids` with their surveys, and warnings about surveys that could not be read.

    Without `has_background`, no survey file is read, and only the surveys' units apply.
    """
    sources, warnings = build_sources(project, evaluations, layout_ids), []
    for index, layout_id in enumerate(layout_ids):
        if reference := find_network(project, layout_id).survey:
            survey = Survey(unit_m=reference.unit_m)
            if has_background and reference.file and reference.layers:
                from app.drawings.survey_reader import load_survey  # deferred, because ezdxf is slow to load

                survey_progress = scale_progress(progress, index / len(sources), (index + 1) / len(sources))
                survey, survey_warnings = load_survey(reference, survey_progress)
                warnings += survey_warnings
                if (survey.lines or survey.texts) and not _is_near_route(survey, sources[index]):
                    text = _(
                        "The background {file} lies away from the route. Check its unit and coordinates",
                        file=Path(reference.file).name,
                    )
                    warnings.append(text)
            sources[index] = replace(sources[index], survey=survey)
    return sources, warnings


def _is_near_route(survey: Survey, source: DrawingSource) -> bool:
    route_points = list(map(to_point, source.network.geometry.node_points))
    survey_points = np.concatenate([*survey.lines, *([to_point(text.point)] for text in survey.texts)])
    gaps = np.maximum(np.min(route_points, 0) - survey_points.max(0), survey_points.min(0) - np.max(route_points, 0))
    return bool(gaps.max() <= _MAX_GAP_M)
