"""Reopening a project from a printed PDF."""

import io
import json
import random
from dataclasses import replace

import pytest
from pypdf import PdfReader, PdfWriter

from app.cli import main
from app.errors import UserError
from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.model import Calculation
from app.storage.attachment import PROJECT_ATTACHMENT_NAME, RESULTS_ATTACHMENT_NAME, extract_project
from app.storage.files import open_project_file, save_project
from app.storage.format import encode_project
from app.storage.printed_results import compare_results, serialize_results
from calc.core.text import LANGUAGES


@pytest.fixture(scope="module")
def project():
    """k3 links its length to k1; k2 is independent."""
    example_project = load_example("bellows", "en")
    first = replace(example_project["k1"], title="First \ud800")
    key = next(
        key
        for key, result in evaluate_project(example_project)["k1"].outcome.results.items()
        if key.startswith("max_length")
    )
    dependent = replace(first, id="k3", title="Third").with_inputs({"length_m": {"link": f"k1.{key}"}})
    return replace(
        example_project, calculations=(first, replace(first, id="k2", title="Secret"), dependent), gravity_m_s2=9.81
    )


def print_to_bytes(project, ids, **options):
    return print_pdf(project, evaluate_project(project), ids, PrintOptions(**options)).data


@pytest.fixture(scope="module")
def pdf(project):
    return print_to_bytes(project, ["k3"], attach_project=True)


def make_pdf(*attachments, password=None):
    writer, output = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    for name, data in attachments:
        writer.add_attachment(name, data)
    if password is not None:
        writer.encrypt(password, "owner")
    writer.write(output)
    return output.getvalue()


def test_attach_project_restores_only_calculation_and_dependencies(project, pdf, tmp_path):
    (path := tmp_path / "sheet").write_bytes(pdf)
    opened_project = open_project_file(path)
    assert (opened_project.from_pdf, opened_project.notices) == (True, ())
    assert encode_project(opened_project.project) == encode_project(project.drop_calculations("k2"))
    assert evaluate_project(opened_project.project)["k3"].to_dict("en") == evaluate_project(project)["k3"].to_dict("en")
    assert json.loads(PdfReader(path).attachments[RESULTS_ATTACHMENT_NAME][0])["results"].keys() == {"k1", "k3"}


def test_attaching_changes_no_page_bookmark_or_setting(project):
    def read_visible_content(attach):
        reader = PdfReader(io.BytesIO(print_to_bytes(project, project.ids, attach_inputs=attach)), strict=True)
        bookmarks = [(item.title, reader.get_destination_page_number(item)) for item in reader.outline]
        pages = [page.get_contents().get_data() for page in reader.pages]
        return pages, bookmarks, reader.metadata.title, reader.metadata.creator, reader.viewer_preferences.print_scaling

    assert read_visible_content(True) == read_visible_content(False)


def test_attachment_excludes_unrelated_invalid_calculation(project):
    invalid_project = project.with_calculation(Calculation("k4", "bellows", {}))
    assert extract_project(print_to_bytes(invalid_project, ["k2"]))[0].ids == ["k2"]


def test_commands_accept_pdf_input(project, tmp_path, capsys):
    source, first, second = (str(tmp_path / name) for name in ("a.tcalc", "a.pdf", "b.pdf"))
    save_project(project, tmp_path / "a.tcalc")
    status = main(["calc", source, "--json"])
    expected = capsys.readouterr().out
    assert main(["pdf", source, "-o", first]) == main(["pdf", first, "-o", second]) == status < 2
    capsys.readouterr()
    assert main(["calc", second, "--json"]) == status
    assert capsys.readouterr() == (expected, "")
    assert main(["pdf", first, "-o", first]) == 2
    assert "input file" in capsys.readouterr().err


def test_no_attachment_flag_omits_project(project, tmp_path, capsys):
    save_project(project, source := tmp_path / "a.tcalc")
    main(["pdf", str(source), "-o", str(output := tmp_path / "a.pdf"), "--no-attachment"])
    assert not PdfReader(output).attachments
    assert main(["calc", str(output)]) == 2
    assert "carries no calculations" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["calc", "pdf"])
def test_commands_report_changed_results(tmp_path, capsys, command):
    project = load_example("bellows", "en")
    printed_project = project.with_calculation(project["k1"].with_inputs({"length_m": 150}))
    attachments = (
        (PROJECT_ATTACHMENT_NAME, encode_project(project)),
        (RESULTS_ATTACHMENT_NAME, serialize_results(evaluate_project(printed_project).values())),
    )
    (path := tmp_path / "a.pdf").write_bytes(make_pdf(*attachments))
    assert main([command, str(path), *(["-o", str(tmp_path / "b.pdf")] if command == "pdf" else [])]) == 0
    heading, detail = capsys.readouterr().err.splitlines()
    assert heading.startswith("Today's results differ from the printed ones")
    assert project["k1"].title in detail


def compare_modified_results(modify):
    """Return the notices for recorded results that the callable `modify` has altered."""
    evaluations = evaluate_project(load_example("bellows", "en"))
    root = json.loads(serialize_results(evaluations.values()))
    modify(root["results"]["k1"])
    notices = compare_results(json.dumps(root).encode(), evaluations)
    assert all(notice.to_plain_text(language) for notice in notices for language in LANGUAGES)
    return " ".join(notice.to_plain_text("en") for notice in notices)


def find_first_list(results):
    return next(value for value in results.values() if isinstance(value, list))


def test_compare_results_describes_each_difference_type():
    assert "(was 5\u00a0mm², now 61839.11\u00a0mm²)" in compare_modified_results(
        lambda r: r.update(wall_area_mm2=5)
    )  # π·1406·14
    assert "(was not met, now met)" in compare_modified_results(
        lambda r: r.update({k: False for k in r if "checks." in k})
    )
    assert "row 1 (was 999" in compare_modified_results(lambda r: find_first_list(r).insert(0, 999))
    assert "number of rows" in compare_modified_results(lambda r: find_first_list(r).pop())
    assert "gone (was 1, now —)" in compare_modified_results(lambda r: r.update(gone=1))


def test_compare_results_ignores_float_noise_and_new_results():
    assert compare_modified_results(lambda r: r.update(wall_area_mm2=r["wall_area_mm2"] * (1 + 1e-9))) == ""
    assert compare_modified_results(lambda r: r.update(wall_area_mm2=r["wall_area_mm2"] * (1 + 1e-5))) != ""
    assert compare_modified_results(lambda r: r.pop("wall_area_mm2")) == ""


def test_compare_results_reports_new_failed_check_and_invalid_inputs():
    project = load_example("bellows", "en")
    for length, expected_text in ((900, "now not met"), (-1, "can no longer be calculated")):
        current_evaluations = evaluate_project(
            project.with_calculation(project["k1"].with_inputs({"length_m": length}))
        )
        assert expected_text in compare_results(b'{"program": "0.9", "results": {"k1": {}}}', current_evaluations)[
            1
        ].to_plain_text("en")


@pytest.mark.parametrize("results", [None, b"", b"[]", b'{"program": 1, "results": {"k1": 5}}', b"[" * 5000])
def test_extract_project_tolerates_unreadable_results(project, results):
    attachments = [
        (PROJECT_ATTACHMENT_NAME, encode_project(project)),
        *([] if results is None else [(RESULTS_ATTACHMENT_NAME, results)]),
    ]
    restored_project, (notice,) = extract_project(make_pdf(*attachments))
    assert restored_project.ids == project.ids
    assert "not compared" in notice.to_plain_text("en")


def test_extract_project_warns_about_merged_pdf(project):
    _project, notices = extract_project(make_pdf(*[(PROJECT_ATTACHMENT_NAME, encode_project(project))] * 2))
    assert "merged" in notices[0].to_plain_text("en")


def test_extract_project_rejects_unusable_pdf(project, pdf):
    for data, expected_text in (
        (make_pdf(), "carries no calculations"),
        (make_pdf((PROJECT_ATTACHMENT_NAME, encode_project(project)), password="secret"), "password"),
        (
            make_pdf((PROJECT_ATTACHMENT_NAME, b'{"format": "teplocalc", "version": 99}')),
            "attached to the PDF: .*newer",
        ),
        (pdf[: len(pdf) // 2], "damaged or cut off"),
    ):
        with pytest.raises(UserError, match=expected_text):
            extract_project(data)


def test_corrupt_pdf_never_yields_altered_inputs(project, pdf, capsys):
    rng, extracted_contents = random.Random(5), set()
    start = pdf.index(b"/EmbeddedFile\n")
    for n in range(150):
        data = bytearray(pdf)
        data[rng.randrange(start if n % 3 else 0, len(pdf))] ^= 1 << rng.randrange(8)
        try:
            extracted_contents.add(encode_project(extract_project(bytes(data))[0]))
        except UserError:
            extracted_contents.add(None)
    assert extracted_contents == {None, encode_project(project.drop_calculations("k2"))}
    assert capsys.readouterr().err == ""
