"""The one count from which the specification and the quantities of work are both written."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from calc.core.expression import Var
from calc.core.outcome import Outcome
from calc.modules.layout.anchors import PIPE_COUNT
from calc.modules.layout.bill import MATERIAL_RESULTS, BillLine
from calc.modules.layout.calculation import Details
from calc.modules.layout.fittings import Fitting
from calc.modules.layout.joints import SectionJoints
from calc.modules.layout.ordered_pipes import OrderedPipe
from calc.modules.layout.ordering.structures import Structure, iter_structures
from calc.modules.layout.solution import Solution


@dataclass(frozen=True, eq=False)
class Takeoff:
    """The pipes, fittings and joints of `layout`. Integer keys are section indices."""

    layout: Outcome[Details]

    @property
    def solution(self) -> Solution:
        return self.layout.details.solution

    @cached_property
    def bill(self) -> list[BillLine]:
        """The lines of the layout's bill of materials."""
        return self.layout.details.bill

    @cached_property
    def pipes(self) -> dict[int, OrderedPipe]:
        return self.layout.details.section_pipes

    @cached_property
    def rows_by_pipe(self) -> dict[OrderedPipe, list[int]]:
        """The sections of each pipe, from the smallest pipe."""
        rows: defaultdict[OrderedPipe, list[int]] = defaultdict(list)
        for row_index, pipe in sorted(self.pipes.items(), key=lambda item: (item[1].od, item[1].wall, item[0])):
            rows[pipe].append(row_index)
        return dict(rows)

    @cached_property
    def route_lengths(self) -> dict[OrderedPipe, float]:
        """The length (m) of the route by pipe, with its loops: half of the bill's length of that pipe."""
        lengths = dict.fromkeys(self.rows_by_pipe, 0.0)
        for line in self.bill:
            if line.item in ("pipe", "loop_pipe") and line.row_indices[0] in self.pipes:
                lengths[self.pipes[line.row_indices[0]]] += line.rounded_quantity / PIPE_COUNT
        return lengths

    @cached_property
    def structures(self) -> list[Structure]:
        return list(iter_structures(self.solution))

    def list_material_uses(self, line: BillLine) -> list[tuple[Structure, Var]]:
        """List the structures that use the material of `line`, each with the quantity in one piece."""
        return [
            (structure, structure.outcome[key])
            for structure in self.structures
            for key, (_item, name, _unit) in MATERIAL_RESULTS[structure.outcome.module].items()
            if name == line.name
        ]

    @cached_property
    def fittings(self) -> list[Fitting]:
        return self.layout.details.fittings

    @cached_property
    def joints(self) -> dict[int, SectionJoints]:
        return self.layout.details.joints
