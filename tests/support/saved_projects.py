"""Locate the saved projects of released versions."""

from pathlib import Path

SAVED_PROJECTS_DIRECTORY = Path(__file__).parents[1] / "app" / "storage" / "saved"
