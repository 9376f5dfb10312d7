"""Print each runtime dependency in pyproject.toml, pinned to its lower bound, as a pip requirements file."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"


def build_lowest_pin(requirement: str) -> str:
    """Turn "name>=1.2,<2" into "name==1.2"."""
    match = re.fullmatch(r"([\w.\[\]-]+)>=([\d.]+)(,<[\d.]+)?", requirement)
    if match is None:
        raise ValueError(f"requirement {requirement!r} must have the form NAME>=VERSION or NAME>=VERSION,<VERSION")
    return f"{match[1]}=={match[2]}"


def read_lowest_requirements() -> list[str]:
    """Return the runtime dependencies in pyproject.toml, each pinned to its lower bound."""
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    return [build_lowest_pin(requirement) for requirement in project["dependencies"]]


if __name__ == "__main__":
    print("\n".join(read_lowest_requirements()))
