"""Data that ships with the program: catalogues, fonts, icons, translations, help and examples."""

from pathlib import Path

ROOT = Path(__file__).parent


def get_example_path(name: str, language: str) -> Path:
    """Return the path of the example `name` in `language`."""
    return ROOT / "examples" / language / f"{name}.tcalc"
