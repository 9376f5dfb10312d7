"""Compare two evaluations of a project to find the pipes and verdicts that an edit changed."""

from dataclasses import dataclass

from app.project.auto_linking import find_section_table
from app.project.evaluation import Evaluations
from calc.core.link_targets import LinkTargets
from calc.core.quantities import Quantity
from calc.core.text import TextLike, format_dimensions, make_translator, to_plain_text

_ = make_translator("links")


@dataclass(frozen=True)
class PipeChange:
    """A section whose pipe changed."""

    network_id: str
    section_name: TextLike
    before: TextLike
    after: TextLike


@dataclass(frozen=True)
class VerdictChange:
    """A calculation whose verdict changed."""

    calculation_id: str
    before: str
    after: str


def find_verdict_changes(before: Evaluations, after: Evaluations) -> list[VerdictChange]:
    """List the verdicts that differ between `before` and `after`, ignoring pending calculations."""
    verdicts = ((key, before[key].verdict, evaluation.verdict) for key, evaluation in after.items() if key in before)
    return [VerdictChange(key, old, new) for key, old, new in verdicts if old != new and "pending" not in (old, new)]


def find_pipe_changes(before: Evaluations, after: Evaluations) -> list[PipeChange]:
    """List the sections, matched by name, whose pipe differs between `before` and `after`."""
    changes = []
    for key, evaluation in after.items():
        if key in before and before[key].link_targets is not evaluation.link_targets:
            old_pipes, new_pipes = (
                _map_section_pipes(before[key].link_targets),
                _map_section_pipes(evaluation.link_targets),
            )
            changed_names = (name for name in new_pipes if name in old_pipes and old_pipes[name] != new_pipes[name])
            changes += [
                PipeChange(key, name, _format_pipe(old_pipes[name]), _format_pipe(new_pipes[name]))
                for name in changed_names
            ]
    return changes


def _map_section_pipes(link_targets: LinkTargets | None) -> dict[str, tuple[float | None, ...]]:
    """Map each section name to its outer diameter, wall and bore (mm)."""
    table_entry = find_section_table(link_targets)
    if table_entry is None:
        return {}
    quantities = Quantity.SECTION_NAME, Quantity.PIPE_OD, Quantity.PIPE_WALL, Quantity.PIPE_BORE
    columns = [table_entry[1].get_cells(column.key) for column in map(table_entry[1].find_column, quantities) if column]
    return {to_plain_text(name, "en"): tuple(pipe) for name, *pipe in zip(*columns, strict=True)}


def _format_pipe(pipe: tuple[float | None, ...]) -> TextLike:
    outer_diameter, wall, bore = pipe
    if outer_diameter is None or wall is None:
        return _("bore {bore} mm", bore=bore or 0.0)
    return format_dimensions(outer_diameter, wall)
