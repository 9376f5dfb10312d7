"""Convert the attributes of a Zulu section to the cells of a hydraulics section."""

from typing import Any

from app.importing.geodata.features import FeatureShape
from app.importing.zulu.fields import get_text, parse_number
from app.importing.zulu.findings import Finding, FindingLog
from calc.core.precision import round_float_noise
from calc.core.text import TextLike

# In a basement or a tunnel the pipe lies on supports, out of the soil and the weather, as in a channel.
_LAYINGS = {
    "надземная": "above_ground",
    "подземная канальная": "channel",
    "подземная бесканальная": "buried",
    "подвальная": "channel",
    "тоннельная": "channel",
}
# Input key, supply field, return field, and the function that selects the governing value.
_PAIRED_FIELDS = (
    ("bore_mm", "Dpod", "Dobr", min),
    ("roughness_mm", "Ke_pod", "Ke_obr", max),
    ("length_factor", "Kz_pod", "Kz_obr", max),
    ("local_loss", "Zpod", "Zobr", max),
)


def read_pipe_cells(shape: FeatureShape, name: TextLike, log: FindingLog) -> dict[str, Any]:
    """Return the bore (mm), resistances and laying of the line `shape`. Findings go to `log` under `name`."""
    cells: dict[str, Any] = {}
    for key, supply_field, return_field, select_value in _PAIRED_FIELDS:
        if values := {parse_number(shape, supply_field), parse_number(shape, return_field)} - {0}:
            cells[key] = select_value(values)
        if len(values) > 1:
            log.add_finding(Finding.UNEQUAL_PIPES, name)
    if "bore_mm" in cells:
        cells["bore_mm"] = round_float_noise(1000 * cells["bore_mm"])
    else:
        log.add_finding(Finding.NO_BORE, name)
    if "local_loss" in cells:
        cells.setdefault("length_factor", 1)  # the default factor would count the fittings twice
    if parse_number(shape, "Zarost_pod") or parse_number(shape, "Zarost_obr"):
        log.add_finding(Finding.DEPOSIT, name)
    laying = get_text(shape, "Proklad")
    if laying.casefold() in _LAYINGS:
        cells["laying"] = _LAYINGS[laying.casefold()]
    elif laying not in ("", "0"):
        log.add_finding(Finding.UNKNOWN_LAYING, laying)
    return cells
