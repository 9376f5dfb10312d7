from dataclasses import replace

import pytest

import calc.core.norms
from app.drawings.sources import build_sources
from app.project.evaluation import evaluate_project
from app.project.title_block import TitleBlock
from forms.drawings.cited_norms import NORM_TITLES, list_cited_norms
from forms.drawings.drawing_set import build_drawing_set
from forms.drawings.general_data import build_general_data_sheets
from forms.drawings.sheet import DrawingSheet
from forms.sheet.frame import A3
from tests.support.mains import apply_layout, build_network_project
from tests.support.pages import build_pages, extract_page_text, find_overlaps
from tests.support.routed_networks import build_routed_network


@pytest.fixture(scope="module")
def source():
    network = build_routed_network(("S", "A", 60), ("A", "School", 40), ("A", "Plant", 40))
    network["nodes"][1:3] = [{"name": "School", "load_gcal_h": 0.5, "ventilation_gcal_h": 0.2, "hot_water_gcal_h": 0.1}]
    project, layout_id = apply_layout(build_network_project(network))
    return build_sources(project, evaluate_project(project), [layout_id])[0]


def build_following_sheets(_source, _following_sheets, _progress):
    plans = [DrawingSheet(f"Plan {index // 2}", A3, lambda _number: []) for index in range(160)]
    return [*plans, *[DrawingSheet("Specification", A3, lambda _number: [], document_code="SO")] * 3]


def test_loads_are_listed_by_kind_with_totals(source):
    (page,) = build_drawing_set(source, builders=[build_general_data_sheets])
    text = extract_page_text(page)
    assert "School 0.5000 0.2000 0.1000 0.8000" in text
    assert "Plant — — — — 2.00" in text and "only a flow is given" in text
    assert "Total 0.5000 0.2000 0.1000 0.8000" in text


def test_sheet_list_counts_own_continuation_sheets(source):
    source = replace(source, title_block=TitleBlock(designation="12-TS"))
    pages = build_drawing_set(source, builders=[build_general_data_sheets, build_following_sheets])
    own_count = len(pages) - 163
    text = " ".join(map(extract_page_text, pages[:own_count]))
    assert own_count > 1 and f"1–{own_count} General data {own_count + 1}–{own_count + 2} Plan 0" in text
    assert f"{own_count + 159}–{own_count + 160} Plan 79" in text
    assert "12-TS.SO Specification Sheets: 3" in text
    assert not any(find_overlaps(page.shapes) for page in pages[:own_count])


def test_listed_norms_are_those_on_calculation_sheets(source):
    text = " ".join(extract_page_text(page) for outcome in source.design for page in build_pages(outcome, "en"))
    assert set(list_cited_norms(source.design)) == {name for name in NORM_TITLES if name in text} != set()


def test_every_norm_has_title():
    norms = [value for value in vars(calc.core.norms).values() if isinstance(value, calc.core.norms.Norm)]
    assert norms and {norm.name for norm in norms} <= NORM_TITLES.keys()
