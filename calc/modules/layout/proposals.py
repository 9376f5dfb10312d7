"""The calculations that the layout proposes, in design order."""

from collections.abc import Iterable, Iterator
from typing import Any

from calc.core.links import Link
from calc.core.proposals import PROPOSER_ID, Proposal
from calc.core.text import TextLike, join_text, make_translator
from calc.modules.layout.anchors import ANCHOR_KIND_LABELS, ANCHOR_TYPES_TABLE
from calc.modules.layout.devices import RUNS_TABLE
from calc.modules.layout.inputs import Inputs
from calc.modules.layout.parts import MARK_PREFIXES, PART_NAMES, PlacedPart
from calc.modules.layout.route_sheet import RouteSheet
from calc.modules.layout.solution import Solution
from calc.modules.layout.subcalculations import Subcalculation, link_pressures
from calc.modules.layout.supports import PIPES_TABLE

_ = make_translator("layout")

_MODULE_ORDER = "pipe_strength", "route_stress", "bellows", "loop", "start_compensator", "support", "rebar", "drain"
_MAX_TITLE_MARKS = 4
_MIN_COVER_M, _MIN_ENTRY_COVER_M = 0.7, 0.5  # СП 124.13330.2012, table А.1


def iter_proposals(inputs: Inputs, solution: Solution, parts: Iterable[PlacedPart]) -> Iterator[Proposal]:
    """Yield a proposal for each sheet of `solution`, titled with the marks of `parts`, and one for the heat loss."""
    proposals = [*_iter_part_proposals(solution, parts), *(_propose_route(solution, s) for s in solution.route_sheets)]
    yield from sorted(proposals, key=lambda proposal: _MODULE_ORDER.index(proposal.module))
    input_values = {"variant": "network", "laying": inputs.laying}
    yield Proposal("heat_loss", "heat_loss", _("Heat loss of the network"), input_values)


def _propose_route(solution: Solution, sheet: RouteSheet) -> Proposal:
    values: dict[str, Any] = {"shape": "points", "allows_crossings": True, **link_pressures("route_stress")}
    values |= {key: Link(PROPOSER_ID, table_key) for key, table_key in sheet.table_keys.items()}
    if round(sheet.min_cover_m, 6) < _MIN_COVER_M:  # the layout's own check knows where the norm allows it
        values["min_cover_m"] = _MIN_ENTRY_COVER_M
    sections = solution.network.format_sections(solution.list_span_rows(sheet.spans))
    return Proposal(
        sheet.purpose, "route_stress", join_text(_("Stress in the route"), sections, separator=": "), values
    )


def _format_marks(parts: list[PlacedPart]) -> TextLike:
    marks = [join_text(MARK_PREFIXES[part.kind], str(part.number)) for part in parts[:_MAX_TITLE_MARKS]]
    return join_text(join_text(*marks, separator=", "), "…" * (len(parts) > _MAX_TITLE_MARKS))


def _iter_part_proposals(solution: Solution, parts: Iterable[PlacedPart]) -> Iterator[Proposal]:
    def build_proposal(
        subcalculation: Subcalculation, label: TextLike, row_indices: Iterable[int], row: tuple[str, str] | None
    ) -> Proposal:
        title = join_text(label, solution.network.format_sections(row_indices), separator=": ")
        return subcalculation.to_proposal(title, row)

    parts_by_type: dict[str, list[PlacedPart]] = {}
    for part in parts:
        parts_by_type.setdefault(part.type_id, []).append(part)
    for pipe, support_design in solution.support_designs.items():
        row = PIPES_TABLE, pipe.key
        if support_design.strength.outcome:
            yield build_proposal(support_design.strength, _("Pipe {pipe}", pipe=pipe.name), pipe.row_indices, row)
        for position, support in support_design.supports.items():
            label: TextLike = _("Sliding support {pipe}", pipe=pipe.size)
            label = _("{support}, near a bend or a loop", support=label) if position == "corner" else label
            yield build_proposal(support, label, solution.supports.rows_by_type[pipe.key, position], row)
    for device_type in solution.device_types:
        if device_type.subcalculation:
            # The sheet's settings are those of one device, so its title names no other.
            type_parts = parts_by_type[device_type.id]
            part = next(part for part in type_parts if part.span is device_type.spans[0])
            label = join_text(
                PART_NAMES[part.kind], part.mark, join_text("(", device_type.pipe.name, ")"), separator=" "
            )
            yield build_proposal(device_type.subcalculation, label, [part.row_index], (RUNS_TABLE, device_type.id))
    for anchor_type in solution.anchor_types:
        if anchor_type.has_sheet:
            type_parts, kind = parts_by_type[anchor_type.id], ANCHOR_KIND_LABELS[anchor_type.kind]
            label = _(
                "Anchor {marks} ({kind}, {pipe})",
                marks=_format_marks(type_parts),
                kind=kind,
                pipe=anchor_type.pipe.name,
            )
            row_indices = (part.row_index for part in type_parts)
            yield build_proposal(anchor_type.structure, label, row_indices, (ANCHOR_TYPES_TABLE, anchor_type.id))
    for drain_type in solution.drain_types:
        name = _("Drain DN{dn} on DN{pipe}", dn=drain_type.governing_drain.dn, pipe=drain_type.governing_drain.max_dn)
        yield build_proposal(
            drain_type.subcalculation, name, (drain.segment.row_index for drain in drain_type.drains), None
        )
