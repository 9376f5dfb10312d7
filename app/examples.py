"""The bundled example projects, which also supply the initial inputs of new calculations."""

from app.project.model import Project
from app.storage.files import read_project
from resources import get_example_path

FULL_PROJECT_EXAMPLE = "heat_main"


def load_example(name: str, language: str) -> Project:
    """Load the example `name` in `language`. `name` is a module key or `FULL_PROJECT_EXAMPLE`."""
    return read_project(get_example_path(name, language))
