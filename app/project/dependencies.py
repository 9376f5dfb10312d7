"""The dependency graph of a project's calculations."""

from collections.abc import Iterable, Mapping

from app.project.model import Calculation, Project


def _collect_reachable(start_ids: Iterable[str], neighbours: Mapping[str, Iterable[str]]) -> set[str]:
    visited_ids = set(start_ids)
    stack = list(visited_ids)
    while stack:
        new_ids = set(neighbours.get(stack.pop(), ())) - visited_ids
        visited_ids |= new_ids
        stack += new_ids
    return visited_ids


def collect_dependencies(project: Project, ids: Iterable[str]) -> set[str]:
    """Return `ids` and their transitive dependencies in `project`. Inactive links are ignored."""
    return _collect_reachable(ids, {c.id: c.dependencies for c in project.calculations}) & project.by_id.keys()


def collect_dependents(project: Project, *ids: str) -> set[str]:
    """Return `ids` and their transitive dependents. Inactive links are included."""
    dependents_by_id: dict[str, list[str]] = {}
    for calculation in project.calculations:
        for source_id in calculation.source_ids:
            dependents_by_id.setdefault(source_id, []).append(calculation.id)
    return _collect_reachable(ids, dependents_by_id)


def get_dependents(project: Project, source_id: str) -> list[Calculation]:
    """Return the calculations that link directly to `source_id`, through active or inactive links."""
    return [c for c in project.calculations if c.id != source_id and source_id in c.source_ids]
