"""Survey paths: absolute in memory, and relative in a project file, so that the two files can be moved together."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from app.project.model import Project


def resolve_survey_paths(project: Project, project_path: Path) -> Project:
    """Return `project`, read from `project_path`, with absolute survey paths. No survey file is accessed."""
    return _map_paths(project, lambda file: os.path.normpath(project_path.absolute().parent / file))


def relativize_survey_paths(project: Project, project_path: Path) -> Project:
    """Return `project` with survey paths relative to the directory of `project_path`."""

    def relativize_path(file: str) -> str:
        try:
            return Path(os.path.relpath(file, project_path.parent)).as_posix()
        except ValueError:  # on another Windows drive
            return file

    return _map_paths(project, relativize_path)


def _map_paths(project: Project, convert_path: Callable[[str], str]) -> Project:
    for calculation in project.calculations:
        if (survey := calculation.survey) and survey.file:
            survey = replace(survey, file=convert_path(survey.file))
            project = project.with_calculation(replace(calculation, survey=survey))
    return project
