"""Find which shared values and pipes a project's calculations use."""

from app.project.dependencies import get_dependents
from app.project.evaluation import Evaluations, get_targets_by_id
from app.project.link_resolver import LinkResolver
from app.project.model import Project
from calc.core.link_targets import LinkTargets, TargetTable
from calc.core.quantities import Quantity
from calc.core.usage import Usage


def find_usage(project: Project, evaluations: Evaluations, source_id: str) -> Usage | None:
    """Return what `project` takes from the calculation `source_id`.

    Return None if no pipe is in use, or if that is unknown because a dependent is invalid or pending.
    """
    targets_by_id = get_targets_by_id(evaluations)
    resolver, source_targets = LinkResolver(project, targets_by_id), targets_by_id[source_id]
    keys: set[str] = set()
    pipes: set[tuple[float, str]] = set()
    for calculation in get_dependents(project, source_id):
        if not (source_targets and (targets := targets_by_id.get(calculation.id))):
            return None
        links = (link for root in calculation.active_links.values() for link in root.iter_links())
        for link in (link for link in links if link.source == source_id):
            keys.add(link.key)
            table = source_targets.find_table(link.key)
            if link.key and not (table and table.quantity == Quantity.PIPE_TABLE):
                continue
            if table and link.row:
                pipes.add(_list_pipes(table)[resolver.resolve_row_index(link)])
            elif own_pipes := _list_own_pipes(targets):
                pipes.update(own_pipes)  # a link to the whole table or calculation uses the dependent's own pipes
            else:
                return None
    return Usage(frozenset(keys), frozenset(pipes)) if pipes else None


def _list_own_pipes(targets: LinkTargets) -> list[tuple[float, str]]:
    """Return the pipes in the result tables of `targets`."""
    tables = (table for key, table in targets.iter_tables() if key in targets.outcome.tables)
    return [pipe for table in tables for pipe in _list_pipes(table)]


def _list_pipes(table: TargetTable) -> list[tuple[float, str]]:
    """Return the outer diameter (mm) and the laying of each row of `table`, or [] if it lacks either column."""
    diameters = table.find_column(Quantity.PIPE_OD) or table.columns.get("pipe_od_mm")
    layings = table.find_column(Quantity.LAYING) or table.columns.get("laying")
    if not (diameters and layings):
        return []
    return list(zip(table.get_cells(diameters.key), table.get_cells(layings.key), strict=True))
