"""Provenance footnotes on the sheet."""

import re

from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation, Project
from calc.core.links import LinkSource
from calc.core.norms import CONCRETE, HEAT_NETWORKS
from calc.core.provenance import Origin
from calc.core.text import to_plain_text
from forms.sheet.footnotes import Footnotes
from tests.support.contract import load_example_inputs
from tests.support.pages import collect_label_boxes, extract_page_text, find_overlaps


def render_english(text):
    return to_plain_text(text, "en").replace("\u00a0", " ")


def print_last_page(*calculations):
    project = Project(calculations, "en")
    (page,) = print_pdf(project, evaluate_project(project), project.ids[-1:], PrintOptions(attach_inputs=False)).pages
    return page


def find_mark_numbers(page, name):
    (label,) = (
        label
        for label, _box in collect_label_boxes(page.shapes)
        if label.spans[0].text == name and label.spans[-1].shift > 0
    )
    return re.findall(r"\d+", label.spans[-1].text)


def get_footnote_text(page, number):
    superscript = number.translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return extract_page_text(page).partition("Not checked")[2].partition(f" {superscript}) ")[2]


def test_footnotes_group_by_norm_and_number_in_list_order():
    footnotes = Footnotes()
    origins = (
        Origin.PROGRAM_RULE,
        HEAT_NETWORKS.cite_clause("5.7*"),
        CONCRETE.cite_table("6.14"),
        HEAT_NETWORKS.cite_appendix("4"),
        Origin.PROGRAM_RULE,
    )
    marks = [footnotes.add_mark(origin) for origin in origins]
    assert list(map(render_english, marks)) == ["⁴)", "¹)", "³)", "²)", "⁴)"]
    assert render_english(footnotes.text) == (
        "СНиП 2.04.07-86*: ¹) cl. 5.7*; ²) app. 4;  ³) СП 63.13330.2018, table 6.14;  "
        "⁴) TeploCalc's own rule, not a norm's."
    )


def test_design_origin_has_no_footnote():
    footnotes = Footnotes()
    assert (footnotes.add_mark(Origin.DESIGN), footnotes.text) == ("", "")


def test_footnotes_group_by_source_calculation():
    footnotes = Footnotes()
    footnotes.add_mark(Origin.UNVERIFIED, "", LinkSource("A", "1 – 2"))
    footnotes.add_mark(None, "", LinkSource("A", result="Pressure"))
    assert render_english(footnotes.text) == "¹) taken from A: 1 – 2;  ²) ibid.: Pressure."


def test_user_method_and_references_replace_defaults():
    inputs = load_example_inputs("start_compensator", "en")
    default_page = print_last_page(Calculation("k1", "start_compensator", inputs))
    assert "СП 41-105-2002" in extract_page_text(default_page)
    check = evaluate_project(Project((Calculation("k1", "start_compensator", inputs),)))["k1"].outcome.checks[0]
    assert get_footnote_text(
        default_page, *find_mark_numbers(default_page, to_plain_text(check.name, "en"))
    ).startswith("СП 124.13330.2012, table А.1")
    basis = {"pipe_wall_mm": "Order <b>17</b> L_max {0}", f"check:{check.key}": "Letter\n42", "gone": "Stale"}
    page = print_last_page(Calculation("k1", "start_compensator", inputs, method="Office rule 5", basis=basis))
    text = extract_page_text(page)
    assert "Method, as given by the engineer: Office rule 5" in text
    assert "given by the engineer: " in text.partition("Not checked")[2]
    assert "Method: СП 41-105-2002" not in text and "Stale" not in text
    assert get_footnote_text(page, *find_mark_numbers(page, "Wall thickness")).startswith("Order <b>17</b> L_max {0};")
    assert get_footnote_text(page, *find_mark_numbers(page, to_plain_text(check.name, "en"))).startswith("Letter 42")
    assert find_overlaps(page.shapes) == []


def test_footnotes_name_source_of_linked_values_and_cells():
    source_calculation = Calculation("k1", "start_compensator", load_example_inputs("start_compensator", "en"), "Main")
    linked_calculation = Calculation(
        "k2", "start_compensator", {**source_calculation.inputs, "pipe_wall_mm": {"link": "k1.pipe_wall_mm"}}
    )
    page = print_last_page(source_calculation, linked_calculation)
    assert get_footnote_text(page, *find_mark_numbers(page, "Wall thickness")).startswith("taken from “Main”")
    left = [{"bore_mm": 200, "length_m": {"link": "k1.length_m"}, "slope": 0.003}]
    drain = Calculation("k2", "drain", load_example_inputs("drain", "en", left=left))
    page = print_last_page(source_calculation, drain)
    assert get_footnote_text(
        page, *find_mark_numbers(page, to_plain_text(drain.fields["left"].label, "en"))
    ).startswith("taken from “Main”")


def test_footnotes_name_each_source_once():
    footnotes = Footnotes()
    footnotes.add_mark(None, "", LinkSource("“Data”", result="Wind"))
    footnotes.add_mark(None, "", LinkSource("“Data”"))
    assert render_english(footnotes.text) == "¹) taken from “Data”;  ²) ibid.: Wind."
