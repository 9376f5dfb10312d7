"""Result tables: the integrals per element, the state of each bend and end, and the cold pull."""

from typing import Literal

import numpy as np

from calc.core.expression import pow10
from calc.core.norms import HEAT_NETWORKS, NETWORK_CONSTRUCTION_2023
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.precision import DEFAULT_PRECISION, FULL_PRECISION, INTEGER_PRECISION, TENTHS
from calc.core.recorder import Recorder
from calc.core.text import TextLike, make_translator
from calc.core.units import CELSIUS, KN_METRE, M3, MEGAPASCAL, METRE, MILLIMETRE
from calc.modules.loop.inputs import Inputs
from calc.modules.loop.solution import Solution

_ = make_translator("loop")

_FULL_PULL_ABOVE_C = 400


def record_element_table(inputs: Inputs, solution: Solution, recorder: Recorder) -> None:
    """Record the table of integrals per element of `solution`, with their sums."""
    integrals = solution.line.integrals
    is_symmetric = inputs.shape == "U"
    names: list[TextLike]
    if is_symmetric:  # mirrored elements share a row
        names = ["A–1, 4–B", _("bends 1, 4"), "1–2, 3–4", _("bends 2, 3"), "2–3"]
        counts = np.array([2, 2, 2, 2, 1])
    else:
        point_labels = solution.point_labels
        names = [
            _("bend {name}", name=point_labels[n // 2 + 1])
            if n % 2
            else f"{point_labels[n // 2]}–{point_labels[n // 2 + 1]}"
            for n in range(len(integrals.lengths))
        ]
        counts = np.ones(len(names), dtype=np.int64)
    rows = slice(len(names))
    lengths, centroids = integrals.lengths[rows] * counts, integrals.centroids[rows].round(12)
    columns = [ResultColumn("element", _("Element"), [*names, "Σ"])]
    for key, label, symbol, unit, values, has_sum in (
        ("length_m", _("Reduced length"), "l′", METRE, lengths, True),
        ("x_m", _("Centroid"), "x", METRE, centroids.real, False),
        ("y_m", _("Centroid"), "y", METRE, centroids.imag, False),
        ("about_x_m3", _("Inertia"), "I_x", M3, integrals.inertia_x[rows] * counts, True),
        ("about_y_m3", _("Inertia"), "I_y", M3, integrals.inertia_y[rows] * counts, True),
        ("product_m3", _("Product"), "I_xy", M3, integrals.inertia_xy[rows] * counts, True),
    ):
        if not is_symmetric or symbol in ("l′", "y", "I_x"):
            cells = np.append(values, values.sum() if has_sum else np.nan).round(12)
            columns.append(ResultColumn(key, label, cells, symbol, unit, DEFAULT_PRECISION, allows_blanks=True))
    title = _("Integrals by element: l′ is the length, times k in a bend; inertia is about the elastic centre")
    recorder.add_table(ResultTable("elements", title, columns, is_transposed=is_symmetric, row_weight=10))


def _choose_print_mode(recorder: Recorder) -> Literal["page", "continuation"]:
    """Choose where an installation table is printed. A failing line will not be built, and its page needs the space."""
    return "continuation" if recorder.outcome.failed_checks else "page"


def record_point_table(solution: Solution, recorder: Recorder) -> None:
    """Record the table of moment, stress and displacement at each support and bend of `solution`."""
    displacements = solution.displacements_mm[solution.labelled_indices]
    columns = [
        ResultColumn("point", _("Support or bend"), solution.point_labels),
        ResultColumn(
            "moment_kn_m", _("Moment"), solution.moments_kn_m, "M", KN_METRE, DEFAULT_PRECISION, is_printed=False
        ),
        ResultColumn("stress_mpa", _("Stress"), solution.stresses_mpa, "σ", MEGAPASCAL, TENTHS),
        ResultColumn("travel_x_mm", _("Movement"), displacements.real, "u_x", MILLIMETRE, INTEGER_PRECISION),
        ResultColumn("travel_y_mm", _("Movement"), displacements.imag, "u_y", MILLIMETRE, INTEGER_PRECISION),
    ]
    title = _("Supports and bends; movement is from the coldest state to the hot one")
    recorder.add_table(
        ResultTable(
            "points", title, columns, is_transposed=True, row_weight=10, print_mode=_choose_print_mode(recorder)
        )
    )


def record_pull_table(inputs: Inputs, recorder: Recorder) -> None:
    """Record the cold pull (mm) at each installation temperature, and warn if one is negative (СНиП 2.04.07-86*, clause
    7.34).
    """
    outdoor_temp = inputs.outdoor_temp_c
    default_temps = (
        outdoor_temp.value,
        *(round_value for round_value in range(-70, 31, 5) if round_value > outdoor_temp.value),
    )
    temperatures = inputs.install_temps_c or tuple(map(Inputs.install_temps_c.make_var, default_temps))
    growth = recorder.outcome["growth_mm"]
    design_pull = growth if inputs.supply_temp_c > _FULL_PULL_ABOVE_C else 0.5 * growth
    pulls = [
        design_pull - inputs.expansion_per_c * inputs.length_m * (install_temp - outdoor_temp) * pow10(3)
        for install_temp in temperatures
    ]
    coldest_index = min(range(len(pulls)), key=lambda row_index: temperatures[row_index].value)
    name = _("Pull at {temperature}", temperature=temperatures[coldest_index].formatted)
    recorder.add_step(
        name, "ΔL", pulls[coldest_index], MILLIMETRE, INTEGER_PRECISION, origin=HEAT_NETWORKS.cite_clause("7.34")
    )
    values = np.array([pull.value for pull in pulls])
    columns = [
        ResultColumn(
            "install_temps_c",
            _("Pipe temperature"),
            [t.value for t in temperatures],
            _("T_fit"),
            CELSIUS,
            FULL_PRECISION,
        ),
        ResultColumn("pull_mm", _("Whole pull"), values, "ΔL", MILLIMETRE, INTEGER_PRECISION),
    ]
    min_distance, max_distance = (
        METRE.format_value(diameter_count * inputs.pipe_od_mm.value / 1000, precision)
        for diameter_count, precision in ((20, TENTHS.ceiling), (40, TENTHS.floor))
    )
    title = _(
        "Cold pull: half on each side, from {min_distance} to {max_distance} from the loop's axis ({norm})",
        min_distance=min_distance,
        max_distance=max_distance,
        norm=NETWORK_CONSTRUCTION_2023.cite_clause("5.4.13").description,
    )
    recorder.add_table(
        ResultTable("pull", title, columns, as_lists=True, is_transposed=True, print_mode=_choose_print_mode(recorder))
    )
    if values.min() <= -0.5:
        recorder.add_warning(_("A negative pull presses the loop together. Better fit it on a cooler day."))
