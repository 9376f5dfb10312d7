"""Size each run's device by its own module, and group the devices into types that share a sheet."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import calc.modules.bellows.run
import calc.modules.start_compensator.run
from calc.core.outcome import Outcome
from calc.core.precision import round_up
from calc.core.quantities import Quantity
from calc.core.text import TextLike, make_translator
from calc.modules.layout.inputs import COMPENSATOR_LABELS
from calc.modules.layout.pipes import PipeType
from calc.modules.layout.search.chain import LaidPipe
from calc.modules.layout.search.span import Device, DeviceSize, RunLimits, Span
from calc.modules.layout.subcalculations import Subcalculation, SubcalculationRunner, link_to_cell
from calc.modules.loop.proportions import compute_max_run_m, compute_min_run_m
from calc.physics.pipe import LAYINGS
from calc.physics.stress.route import Compensator

_ = make_translator("layout")

RUNS_TABLE = "runs"
_PROBE_LENGTH_M = 1.0  # so short that only the pipe or the operating conditions can fail its checks
_LOOP_HEIGHT_STEP_M = 0.5
_BELLOWS_INPUTS = {"stretch_return_as_supply": True, "forces_from_route": True}
_CATALOGUE_QUANTITIES = {"bellows": Quantity.BELLOWS_AMPLITUDE, "start_compensator": Quantity.START_STROKE}
# By module: the table of settings, and its column for the supply.
_SETTING_COLUMNS = {
    "bellows": ("stretch", "stretch_supply_mm"),
    "loop": ("pull", "pull_mm"),
    "start_compensator": ("setting", "closure_mm"),
}


@dataclass(frozen=True, eq=False)
class DeviceType:
    """Devices of one kind and size on one pipe. The `subcalculation` is for the longest run, that of `spans[0]`.

    A U-loop in soil has none: the route's stress sheet verifies it.
    """

    id: str
    pipe: PipeType
    device: Device
    spans: list[Span]
    max_run_m: float
    subcalculation: Subcalculation | None

    @property
    def run_m(self) -> float:
        return get_run_length(self.spans[0].length)


def get_run_length(length_m: float) -> float:
    """Return `length_m` as a device's sheet takes it, up to whole millimetres."""
    return round_up(round(length_m, 6), decimals=3)


def format_device_names(device: Device) -> Sequence[TextLike]:
    """Return the names of `device` on the supply and on the return."""
    return (
        device.size.names or [_format_loop_name(device.pipe, device.size.loop_height_m, device.size.loop_width_m)] * 2
    )


def _format_loop_name(pipe: LaidPipe, height_m: float, width_m: float) -> TextLike:
    return _("{pipe}, {height} m high, {width} m wide", pipe=pipe.size, height=height_m, width=width_m)


class DeviceSheets:
    """The limits and sizes of the devices on `pipes`, from the sheets that `runner` runs."""

    def __init__(self, pipes: Sequence[PipeType], runner: SubcalculationRunner) -> None:
        self._pipes, self._runner = {pipe.key: pipe for pipe in pipes}, runner
        self._limits: dict[tuple[str, LaidPipe, float], RunLimits] = {}
        self._sizes: dict[tuple[str, LaidPipe, float, float], DeviceSize] = {}

    def get_limits(self, kind: str, pipe: LaidPipe, depth_m: float) -> RunLimits:
        """Return the lengths of run that a device of `kind` allows on `pipe`, buried at `depth_m`."""
        if (key := (kind, pipe, depth_m * (kind == "start_compensator"))) not in self._limits:
            self._limits[key] = self._compute_limits(kind, self._pipes[pipe.key], depth_m)
        return self._limits[key]

    def size_device(self, kind: str, pipe: LaidPipe, length_m: float, depth_m: float) -> DeviceSize:
        """Size a device of `kind` for a run of `length_m` of `pipe`, buried at `depth_m`."""
        length_m = get_run_length(length_m)
        if (key := (kind, pipe, length_m, depth_m * (kind == "start_compensator"))) not in self._sizes:
            self._sizes[key] = self._compute_size(kind, pipe, length_m, depth_m)
        return self._sizes[key]

    def _run(self, kind: str, pipe: PipeType, name: str, cells: Mapping[str, Any]) -> Subcalculation:
        keys = "length_m", {"loop": "loop_height_m", "start_compensator": "depth_m"}.get(kind)
        inputs = {key: value for key, value in cells.items() if key in keys}
        return self._runner.run(kind, name, pipe.quantity_values, inputs | _BELLOWS_INPUTS)

    def _compute_limits(self, kind: str, pipe: PipeType, depth_m: float) -> RunLimits:
        name = COMPENSATOR_LABELS[kind]
        if kind == "loop":
            return RunLimits(compute_min_run_m(pipe.od), compute_max_run_m(pipe.od))
        if kind == "start_compensator" and not pipe.is_buried:
            text = _("The fixed {name} do not suit the laying ({laying})", name=name, laying=LAYINGS[pipe.laying])
            return RunLimits(error_message=text)
        if _CATALOGUE_QUANTITIES[kind] not in pipe.quantity_values:
            text = _(
                "The design data list no {name} of DN{dn}. Add them there, or fix another compensation",
                name=name,
                dn=pipe.dn,
            )
            return RunLimits(error_message=text)
        probe = self._run(kind, pipe, pipe.key, {"length_m": _PROBE_LENGTH_M, "depth_m": depth_m})
        if probe.error_message:
            return RunLimits(error_message=probe.error_message)
        outcome = probe.valid_outcome
        for skipped_check in outcome.skipped_checks:
            text = _("Complete the design data for DN{dn}: {reason}", dn=pipe.dn, reason=skipped_check.reason)
            return RunLimits(error_message=text)
        if kind == "bellows":
            inputs = cast(calc.modules.bellows.Inputs, outcome.inputs)
            max_length = calc.modules.bellows.run.compute_max_run_length(inputs)
            return RunLimits(_PROBE_LENGTH_M, math.floor(1000 * max_length) / 1000, thrust=_compute_thrust(outcome))
        start_inputs = cast(calc.modules.start_compensator.Inputs, outcome.inputs)
        max_start_length = calc.modules.start_compensator.run.compute_max_run_length(start_inputs, outcome.gravity)
        return RunLimits(_PROBE_LENGTH_M, max_start_length or _PROBE_LENGTH_M)

    def _compute_size(self, kind: str, laid_pipe: LaidPipe, length_m: float, depth_m: float) -> DeviceSize:
        pipe, cells = self._pipes[laid_pipe.key], {"length_m": length_m, "depth_m": depth_m}
        sheet = self._run(kind, pipe, pipe.key, cells)
        if kind == "loop" and not sheet.error_message:
            steps = math.ceil(round(sheet.valid_outcome["loop_height_m"].value / _LOOP_HEIGHT_STEP_M, 6))
            rounded_sheet = self._run(kind, pipe, pipe.key, cells | {"loop_height_m": steps * _LOOP_HEIGHT_STEP_M})
            sheet = sheet if rounded_sheet.error_message else rounded_sheet
        if (outcome := sheet.outcome) is None:
            return DeviceSize(sheet.error_message)
        table, column = outcome.tables[_SETTING_COLUMNS[kind][0]], _SETTING_COLUMNS[kind][1]
        settings = dict(zip(table["install_temps_c"].to_list(), table[column].to_list(), strict=True))
        return DeviceSize(sheet.error_message, settings, **_read_size(kind, laid_pipe, outcome))

    def build_types(self, spans: Sequence[Span]) -> list[DeviceType]:
        """Group the devices of `spans` into types, the largest pipe first, and run each type's sheet."""
        groups = defaultdict[tuple[str, str], dict[object, list[tuple[Span, Device]]]](dict)
        for span in sorted(spans, key=lambda span: -round(span.length, 3)):
            if device := span.device:
                size_key = tuple(format_device_names(device)), bool(device.size.error_message)
                groups[device.pipe.key, device.kind].setdefault(size_key, []).append((span, device))
        ranks = {key: rank for rank, key in enumerate(self._pipes)}
        return [
            self._build_type(members, f":{number}" if number > 1 else "")
            for key in sorted(groups, key=lambda key: (ranks[key[0]], key[1]))
            for number, members in enumerate(groups[key].values(), 1)
        ]

    def _build_type(self, members: Sequence[tuple[Span, Device]], suffix: str) -> DeviceType:
        (span, device), spans = members[0], [span for span, _device in members]
        pipe = self._pipes[device.pipe.key]
        type_id = f"{device.kind}:{pipe.key}{suffix}"
        if device.kind == "loop" and pipe.is_buried:
            return DeviceType(type_id, pipe, device, spans, math.nan, None)
        cells = {
            "length_m": link_to_cell(RUNS_TABLE, type_id, "run_m", get_run_length(span.length)),
            "loop_height_m": link_to_cell(RUNS_TABLE, type_id, "loop_height_m", device.size.loop_height_m),
            "depth_m": link_to_cell(RUNS_TABLE, type_id, "depth_m", device.depth_m),
        }
        max_run_m = self.get_limits(device.kind, device.pipe, device.depth_m).max_length
        return DeviceType(
            type_id, pipe, device, spans, max_run_m, self._run(device.kind, pipe, pipe.key + suffix, cells)
        )


def _compute_thrust(outcome: Outcome) -> float:
    """Compute the force (N) of the bellows of `outcome` at the test pressure and over its whole stroke."""
    values = outcome.inputs.values
    pressure_force = values["test_pressure_mpa"].value * 1e6 * values["effective_area_m2"].value
    return float(pressure_force + 2 * values["block_amplitude_mm"].value * values["stiffness_n_mm"].value)


def _read_size(kind: str, pipe: LaidPipe, outcome: Outcome) -> dict[str, Any]:
    """Return the `DeviceSize` fields that depend on `kind`, from the device's sheet."""
    values = outcome.inputs.values
    if kind == "bellows":
        blocks, lines = outcome["blocks_supply"].value, outcome.details
        area, stiffness = values["effective_area_m2"].value * 1e4, values["stiffness_n_mm"].value / blocks
        inputs = cast(calc.modules.bellows.Inputs, outcome.inputs)
        return {
            "bellows": Compensator(0.0, area, stiffness, 2 * blocks * values["block_amplitude_mm"].value),
            "hot_force": _compute_thrust(outcome),
            "names": tuple(calc.modules.bellows.run.format_designation(inputs, line) for line in lines),
        }
    if kind == "loop":
        # The cold pull strains the loop as much when cold as heating does when hot, the other way.
        height, width, guides, force = (
            outcome[key].value for key in ("loop_height_m", "loop_width_m", "guides_m", "force_x_kn")
        )
        return {
            "loop_height_m": height,
            "loop_width_m": width,
            "guide_distance_m": guides,
            "hot_force": 1000 * force,
            "cooled_force": -1000 * force,
            "names": (_format_loop_name(pipe, height, width),) * 2,
        }
    area = math.pi * (pipe.pipe.od_mm - pipe.pipe.wall_mm) * pipe.pipe.wall_mm
    name = _("DN{dn}, stroke {stroke}", dn=values["nominal_dn"].value, stroke=values["stroke_mm"].formatted)
    hot_force, cold_force = (outcome[key].value * area for key in ("hot_stress_mpa", "cold_stress_mpa"))
    return {"hot_force": hot_force, "cooled_force": -cold_force, "names": (name, name)}
