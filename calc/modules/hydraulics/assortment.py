"""The candidate pipes for sizing, and the limits that a pipe must meet."""

from dataclasses import dataclass

import numpy as np

from calc.core.errors import raise_if_errors
from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.core.text import make_translator
from calc.modules.hydraulics.inputs import Inputs
from calc.modules.hydraulics.losses import LossModel, SectionLosses
from calc.modules.hydraulics.pipe_specs import estimate_nominal_sizes, has_laying, parse_assortment_row
from calc.network.graph import IndexArray
from calc.network.heat_network import HeatNetwork

_ = make_translator("hydraulics")


class SizingAssortment:
    """The candidate pipes that meet `min_dn` and `min_bore_mm`, sorted by bore. A size is an index into them."""

    def __init__(self, inputs: Inputs) -> None:
        specs = sorted(
            (parse_assortment_row(inputs.pipes, row_index) for row_index in range(len(inputs.pipes))),
            key=lambda spec: (spec.bore, not spec.has_casing),
        )
        bores, dns = np.array([(spec.bore, spec.dn) for spec in specs]).T
        allowed_mask = estimate_nominal_sizes(bores, dns, inputs.min_dn.value) >= inputs.min_dn.value
        allowed_mask &= bores >= inputs.min_bore_mm.value
        specs = [spec for spec, is_allowed in zip(specs, allowed_mask, strict=True) if is_allowed] or specs[-1:]
        self.bores, indices = np.unique([spec.bore for spec in specs], return_index=True)
        self.specs = [specs[index] for index in indices]
        self.names = [spec.name or "" for spec in self.specs]
        self.is_buried = has_laying(inputs, "buried")
        self._cased_sizes = np.flatnonzero([spec.has_casing for spec in self.specs])

    def validate_casings(self, inputs: Inputs, is_blank: BoolArray) -> None:
        """Raise `InputError` if a buried section is marked in `is_blank` and no candidate has a casing."""
        if not len(self._cased_sizes):
            text = _("A buried section needs a pipe with a casing, and the pipes for sizing have none")
            raise_if_errors(inputs.sections.iter_diagnostics(np.flatnonzero(is_blank & self.is_buried), "laying", text))

    def round_size_up(self, sizes: IndexArray, is_buried: BoolArray) -> IndexArray:
        """Round `sizes` up to the next that suits the laying, or down to the widest that does."""
        sizes = np.minimum(sizes, len(self.bores) - 1)
        if not (len(self._cased_sizes) and is_buried.any()):
            return sizes
        return np.where(
            is_buried, self._cased_sizes.take(np.searchsorted(self._cased_sizes, sizes), mode="clip"), sizes
        )

    def round_size_down(self, sizes: IndexArray, is_buried: BoolArray) -> IndexArray:
        """Round `sizes` down to the next that suits the laying, or up to the narrowest that does."""
        sizes = np.maximum(sizes, 0)
        if not (len(self._cased_sizes) and is_buried.any()):
            return sizes
        return np.where(
            is_buried,
            self._cased_sizes.take(np.searchsorted(self._cased_sizes, sizes, "right") - 1, mode="clip"),
            sizes,
        )


@dataclass(frozen=True, eq=False)
class SectionLimits:
    """The limits of specific loss (Pa/m, by section) and velocity (m/s), shared by sizing and checking."""

    max_specific_loss: FloatArray
    max_velocity: float

    @classmethod
    def from_inputs(cls, inputs: Inputs, network: HeatNetwork) -> "SectionLimits":
        """Build the limits from `inputs`, applying the branch limit to the branches of `network`."""
        max_specific_loss = np.full(len(inputs.sections), inputs.max_specific_loss_pa_m.value)
        if inputs.max_branch_loss_pa_m:
            max_specific_loss[network.is_branch] = inputs.max_branch_loss_pa_m.value
        return cls(max_specific_loss, inputs.max_velocity_m_s.value)

    def is_satisfied(self, losses: SectionLosses, row_indices: IndexArray | slice = slice(None)) -> BoolArray:
        """Return whether `losses`, which belong to the sections `row_indices`, are within the limits."""
        return (losses.specific_loss <= self.max_specific_loss[row_indices]) & (losses.velocity <= self.max_velocity)

    def find_smallest_sizes(
        self, pipes: LossModel, row_indices: IndexArray, flow: FloatArray, bores: FloatArray
    ) -> IndexArray:
        """Return for each of `row_indices` the index of the first of `bores` within the limits, or `len(bores)`."""
        pipes, flow = pipes.select_rows(row_indices), flow[row_indices]
        low, high = np.zeros(len(row_indices), dtype=np.intp), np.full(len(row_indices), len(bores), dtype=np.intp)
        for _iteration in range(len(bores).bit_length()):
            middle = np.minimum((low + high) // 2, len(bores) - 1)
            fits = self.is_satisfied(pipes.compute_losses(flow, bores[middle]), row_indices)
            low, high = np.where(fits, low, middle + 1), np.where(fits, middle, high)
        return high

    def find_smallest_size(self, pipes: LossModel, row_index: int, flow: FloatArray, bores: FloatArray) -> int:
        """Do the same as `find_smallest_sizes` for one `row_index` and a short `bores`, in one pass."""
        row_indices = np.full(len(bores), row_index)
        return int(
            np.append(
                self.is_satisfied(pipes.select_rows(row_indices).compute_losses(flow[row_indices], bores), row_indices),
                True,
            ).argmax()
        )
