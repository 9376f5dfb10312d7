"""The display order of a project's calculations."""

from dataclasses import replace

from app.project.model import Project

MAX_UNGROUPED_COUNT = 15


def group_calculations(project: Project) -> list[list[str]]:
    """Group the calculation ids of `project` by module, in order of first appearance.

    With at most `MAX_UNGROUPED_COUNT` calculations, each forms a separate group.
    """
    if len(project.calculations) <= MAX_UNGROUPED_COUNT:
        return [[key] for key in project.by_id]
    by_module: dict[str, list[str]] = {}
    for calculation in project.calculations:
        by_module.setdefault(calculation.module, []).append(calculation.id)
    return list(by_module.values())


def move_calculation(project: Project, key: str, step: int) -> Project:
    """Return `project` with calculation `key` moved up (`step` = −1) or down (1) in display order.

    It moves within its group or, if it is the only member, past the adjacent group.
    """
    groups = group_calculations(project)
    source_group = next(group for group in groups if key in group)
    if len(source_group) > 1:
        target_index = source_group.index(key) + step
        swapped_ids = (
            {key: source_group[target_index], source_group[target_index]: key}
            if 0 <= target_index < len(source_group)
            else {}
        )
        return replace(
            project,
            calculations=tuple(
                project[swapped_ids.get(calculation_id, calculation_id)] for calculation_id in project.by_id
            ),
        )
    target_index = groups.index(source_group) + step
    if not 0 <= target_index < len(groups):
        return project
    return project.with_calculation(project[key], project.ids.index(groups[target_index][0]))
