"""The pipe of each section of a network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.core.expression import FloatArray
from calc.core.row_checks import BoolArray
from calc.network.graph import IndexArray
from calc.physics.pipe_sizes import PipeSize, find_casing_od


@dataclass(frozen=True)
class PipeSpec:
    """The dimensions (mm) of one type of pipe. Unknown values are NaN."""

    name: str | None = None
    bore: float = np.nan
    od: float = np.nan
    wall: float = np.nan
    dn: float = np.nan
    wall_from_catalogue: bool = False
    has_casing: bool = False

    @classmethod
    def from_size(cls, size: PipeSize, name: str = "", has_casing: bool = False) -> "PipeSpec":
        """Create a specification from `size`. It has a casing if `has_casing` is set or the catalogue lists one."""
        dimensions = size.od_mm, size.wall_mm, size.dn or np.nan, size.wall_from_catalogue
        return cls(name or size.name, size.bore_mm, *dimensions, has_casing or find_casing_od(size.od_mm) is not None)


@dataclass(frozen=True, eq=False)
class SectionSizes:
    """The pipes by section. If only the bore is known the other sizes are NaN; so is the bore of an unsized pipe."""

    specs: list[PipeSpec]  # index 0 represents an unknown pipe
    spec_indices: IndexArray
    bore: FloatArray

    def _map_spec_attribute(self, name: str) -> FloatArray:
        values = np.array([getattr(spec, name) for spec in self.specs], dtype=np.float64)
        return (
            values.take(self.spec_indices)
            if self.spec_indices.any()
            else np.broadcast_to(values[0], len(self.spec_indices))
        )

    @cached_property
    def od(self) -> FloatArray:
        return self._map_spec_attribute("od")

    @cached_property
    def wall(self) -> FloatArray:
        return self._map_spec_attribute("wall")

    @cached_property
    def dn(self) -> FloatArray:
        return self._map_spec_attribute("dn")

    @property
    def wall_from_catalogue(self) -> BoolArray:
        return self._map_spec_attribute("wall_from_catalogue") > 0

    def get_pipe_name(self, row_index: int) -> str | None:
        return self.specs[int(self.spec_indices[row_index])].name

    def with_selected_pipes(
        self, candidates: list[PipeSpec], selected_indices: IndexArray, bores: FloatArray
    ) -> "SectionSizes":
        """Return the sizes with selected pipes. `selected_indices` is by section: an index into `candidates`, or −1."""
        return SectionSizes(
            self.specs + candidates,
            np.where(selected_indices < 0, self.spec_indices, selected_indices + len(self.specs)),
            bores,
        )
