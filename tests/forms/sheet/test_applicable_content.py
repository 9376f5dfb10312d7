"""Sheets print only what applies to the project."""

from dataclasses import replace

import numpy as np
import pytest

from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.storage.attachment import extract_project
from calc import calculate
from calc.core.expression import Var
from calc.core.outcome import ResultColumn, ResultTable
from calc.core.text import join_text, to_plain_text
from calc.core.units import PIECES
from calc.core.usage import Usage
from calc.modules.design_data.calculation import restrict_outcome
from forms.sheet.album import Album
from forms.sheet.checks import format_comparison, format_requirement
from forms.sheet.frame import A4
from forms.sheet.print_request import PrintExtent, PrintRequest
from forms.sheet.tables import drop_blank_columns
from tests.support.contract import load_example_inputs
from tests.support.pages import TitleBlock, extract_page_text, find_overlaps

BURIED_USAGE = Usage(frozenset({"supply_temp_c"}), frozenset({(108.0, "buried"), (76.0, "buried")}))


def build_pages(*outcomes, language="en", extent=PrintExtent.PAGE):
    return Album([PrintRequest(outcome) for outcome in outcomes], TitleBlock(), language, extent).build_pages()


def test_design_data_omit_unused_sizes_layings_and_values():
    outcome = calculate("design_data", {})
    restricted_outcome = restrict_outcome(outcome, BURIED_USAGE)
    assert restricted_outcome.tables["insulation"]["pipe_od_mm"].to_list() == [76, 108]
    assert restricted_outcome.tables["pipes"].to_dict() == outcome.tables["pipes"].to_dict()
    (page,) = build_pages(restricted_outcome)
    text = extract_page_text(page)
    assert "Density of the foam" in text
    assert not [word for word in ("Wind", "Snow", "Above ground", "In a channel", "cladding", "219") if word in text]
    assert find_overlaps(page.shapes) == []


def test_design_data_print_unused_values_that_user_entered():
    pipe_sizes = [{"pipe_od_mm": 108}, {"pipe_od_mm": 325, "channel_mm": 70}, {"pipe_od_mm": 426}, {"pipe_od_mm": 111}]
    outcome = calculate("design_data", {"wind_region": "V", "pipe_sizes": pipe_sizes})
    outcome = restrict_outcome(outcome, BURIED_USAGE)
    assert outcome.tables["insulation"]["pipe_od_mm"].to_list() == [108, 325, 111]
    assert outcome.tables["insulation"]["channel_mm"].to_list()[1] == 70
    assert "wind_region" not in outcome.omitted_keys


@pytest.mark.parametrize("language", ["ru", "en"])
def test_standalone_design_data_fits_a4(language):
    project = load_example("heat_main", language)
    design_data = next(calculation for calculation in project.calculations if calculation.module == "design_data")
    project = replace(project, calculations=(design_data,))
    (page,) = print_pdf(project, evaluate_project(project), project.ids, PrintOptions(attach_inputs=False)).pages
    assert (page.width, page.height) == (210, 297)
    assert "1420" in extract_page_text(page)
    assert find_overlaps(page.shapes) == []


def test_restricted_design_data_reopens_whole():
    project = load_example("heat_main", "en")
    design_data = next(calculation for calculation in project.calculations if calculation.module == "design_data")
    evaluations = evaluate_project(project)
    pdf = print_pdf(project, evaluations, [design_data.id], PrintOptions())
    assert "1420" not in extract_page_text(pdf.pages[0])
    restored_outcome = evaluate_project(extract_project(pdf.data)[0])[design_data.id].outcome
    assert restored_outcome.to_dict() == evaluations[design_data.id].outcome.to_dict()


def test_blank_columns_and_tables_of_dashes_are_dropped():
    name = ResultColumn("name", join_text("Pipe"), ["a", "b"])
    span = ResultColumn("span", join_text("Span"), np.full(2, np.nan), allows_blanks=True)
    length = ResultColumn("length", join_text("Length"), np.array([1, np.nan]), allows_blanks=True)
    assert drop_blank_columns(ResultTable("pipes", join_text(), [name, span])) is None
    assert drop_blank_columns(ResultTable("pipes", join_text(), [name, span, length])).columns == [name, length]


def test_short_continuations_share_one_sheet():
    outcome = calculate("start_compensator", load_example_inputs("start_compensator"))
    *pages, shared_page = build_pages(outcome, outcome, outcome, extent=PrintExtent.EVERYTHING)
    assert len(pages) == 3
    assert extract_page_text(shared_page).count("(continued)") == 3
    assert find_overlaps(shared_page.shapes) == []


@pytest.mark.parametrize(("count", "expected"), [(0, "none"), (3, "found: 3")])
def test_violation_count_reads_as_words(count, expected):
    condition = Var("N", count, PIECES) <= 0
    assert to_plain_text(format_requirement(condition), "en") == "none allowed"
    assert to_plain_text(format_comparison(condition), "en") == expected


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("shape", ["L", "Z", "U"])
@pytest.mark.parametrize("allowed_load_kn", [400, None])
def test_buried_ready_shape_fits_a4_with_every_check(shape, language, allowed_load_kn):
    outcome = calculate(
        "route_stress", load_example_inputs("route_stress", shape=shape, allowed_load_kn=allowed_load_kn)
    )
    [page] = build_pages(outcome, language=language)
    text = extract_page_text(page).replace("\xa0", " ")
    assert (page.width, page.height) == (A4.width, A4.height)
    assert not find_overlaps(page.shapes)
    assert all(to_plain_text(check.name, language) in text for check in outcome.checks if check.key != "mat_stack")
