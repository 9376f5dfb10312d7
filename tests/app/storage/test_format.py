"""Encoding and decoding of project files."""

import base64
import io
import json
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from app.errors import UserError
from app.examples import load_example
from app.project.evaluation import evaluate_project
from app.project.model import MAX_CALCULATIONS, Calculation, Project
from app.project.title_block import TitleBlock
from app.storage import format as project_format
from app.storage.format import decode_project, encode_project
from app.storage.json_reading import MAX_DEPTH, JsonDocument
from calc.core.text import LANGUAGES

PROJECT_JSON = """{
 "format": "teplocalc",
 "version": 1,
 "language": "ru",
 "gravity_m_s2": 10,
 "title_block": {"object": "Тепловая сеть", "logo": ""},
 "calculations": [
  {"id": "k1", "module": "bellows", "inputs": {"series": "a \\" ] } [", "pipe_od_mm": 1420}},
  {
   "id": "k2",
   "module": "bellows",
   "title": "Участок",
   "inputs": {
    "length_m": 183.8,
    "blocks_supply": 2
   }
  }
 ]
}
"""


def get_decode_error(data):
    with pytest.raises(UserError) as exc_info:
        decode_project(data.encode() if isinstance(data, str) else data)
    assert re.search("[а-я]", exc_info.value.error_message.to_plain_text("ru"))
    return str(exc_info.value)


def make_project(inputs, title=""):
    return Project((Calculation("k1", "bellows", inputs, title),))


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("old", "new", "line_number", "expected_text"),
    [
        ('"language"', '"langauge"', 4, "Did you mean “language”"),
        ('"format"', '"fromat"', 2, "Did you mean “format”"),
        ('"version"', '"verison"', 3, "Did you mean “version”"),
        ('"calculations"', '"calculation"', 7, "Did you mean “calculations”"),
        ('"object"', '"objekt"', 6, "Did you mean “object”"),
        ('"title"', '"colour"', 12, "unknown key “colour”"),
        ('"inputs": {\n', '"input": {\n', 13, "Did you mean “inputs”"),
        ('"id": "k2",', "", 9, "“id” is missing"),
        ('"teplocalc"', '"other"', 2, "“format” must be"),
        ('"version": 1', '"version": "1"', 3, "whole number"),
        ('"version": 1', '"version": true', 3, "whole number"),
        ('"version": 1', '"version": 0', 3, "whole number"),
        ('"ru"', '["ru"]', 4, "ru, en"),
        (": 10,", ": 9.8,", 5, "10, 9.81"),
        ('"Тепловая сеть"', "5", 6, "must be text"),
        ('"logo": ""', '"logo": "not base64"', 6, "logo"),
        ('"logo": ""', '"logo": "AAAA"', 6, "logo"),
        ('"k2"', '"k1"', 10, "two calculations have the id “k1”"),
        ('"k2"', "2", 10, "must be text"),
        ('"k2"', '" "', 10, "blank"),
        ('"Участок"', "null", 12, "must be text"),
        ('{"series": "a \\" ] } [", "pipe_od_mm": 1420}', "[]", 8, "curly brackets"),
        ('"calculations": [', '"calculations": [\n7,', 8, "curly brackets"),
        ('"blocks_supply"', '"length_m"', 15, "“length_m” is given twice"),
        ('"blocks_supply"', '"length\\u005fm"', 15, "“length_m” is given twice"),
        ("183.8", "NaN", 14, "“length_m” is NaN"),
        ("183.8", "[1, -Infinity]", 14, "“length_m” is -Infinity"),
        ("183.8", "1e999", 14, "too large or too small"),
        ("183.8", "1e-999", 14, "too large or too small"),
        ("183.8", "9" * 5000, 14, "too large or too small"),
        ("183.8", "[" * 40 + "]" * 40, 14, "nested deeper"),
        ("183.8", "[" * 1_000_000, 14, "nested deeper"),
        ("183.8", '{"a":' * 100_000, 14, "nested deeper"),
        ("183.8", "183,8", 14, "decimal point"),
        ("183.8,", "183.8", 15, "comma or a closing bracket is missing"),
        ('supply": 2', 'supply": 2,', 15, "trailing comma before"),
        ('"Участок"', '"Участок', 12, "closing quote"),
        ('"Участок"', "'Участок'", 12, "not valid JSON"),
        (" ]\n}\n", " ]\n}\nrest", 20, "not valid JSON"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_decode_reports_error_with_line_number(old, new, line_number, expected_text, newline):
    assert PROJECT_JSON.count(old) == 1
    message = get_decode_error(PROJECT_JSON.replace(old, new).replace("\n", newline))
    assert message.startswith(f"line {line_number}: ")
    assert expected_text in message


@pytest.mark.parametrize("data", [b"", b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe", b"\0" * 4096])
def test_decode_rejects_empty_file(data):
    assert get_decode_error(data) == "the file is empty"


@pytest.mark.parametrize(
    "data", [b"PK\x03\x04\x14\0\xff\xfe", b"\x89PNG\r\n", b"From;To\n1;2", b"<?xml?>", b"[1]", b"5", b'{"a": 1}']
)
def test_decode_rejects_other_file_formats(data):
    assert get_decode_error(data) == "it is not a TeploCalc file"


def test_decode_reports_newer_version_before_unknown_keys():
    assert "newer TeploCalc (format version 7" in get_decode_error(
        PROJECT_JSON.replace('"version": 1', '"version": 7, "new": 1')
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_decode_reports_truncation_at_any_byte(encoding):
    data = PROJECT_JSON.rstrip().replace("2\n", '-2.5e-3, "a": [true, null, "\\u0416"]\n').encode(encoding)
    for length in range(4, len(data)):
        assert "cut off" in get_decode_error(data[:length]), data[:length]


@pytest.mark.parametrize(
    ("byte_order_mark", "encoding"),
    [("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"), ("", "utf-16-le"), ("", "cp1251")],
)
def test_decode_accepts_notepad_encodings(byte_order_mark, encoding):
    data = (byte_order_mark + PROJECT_JSON.replace("\n", "\r\n")).encode(encoding)
    assert decode_project(data) == decode_project(PROJECT_JSON.encode())
    assert bool(JsonDocument(data).notices) == (encoding == "cp1251")


def test_decode_warns_about_corrupt_utf8():
    (notice,) = JsonDocument(PROJECT_JSON.encode().replace("Уч".encode(), b"\xff\xff")).notices
    assert "not in UTF-8" in notice.to_plain_text("en")


def test_decode_accepts_minimal_file():
    assert decode_project(b'{"format": "teplocalc", "version": 1, "calculations": []}') == Project(
        (), "ru", 10, TitleBlock()
    )


def test_decode_accepts_nesting_up_to_max_depth():
    def make_nested_json(depth):
        return PROJECT_JSON.replace("183.8", "[" * (depth - 4) + "]" * (depth - 4)).encode()

    assert decode_project(make_nested_json(MAX_DEPTH)).ids == ["k1", "k2"]
    assert f"limit of {MAX_DEPTH}" in get_decode_error(make_nested_json(MAX_DEPTH + 1))


def test_encode_rejects_project_over_limits(monkeypatch):
    entries = [{"id": f"k{n}", "module": "x"} for n in range(MAX_CALCULATIONS + 1)]
    root = {"format": "teplocalc", "version": 1, "calculations": entries}
    assert f"limit of {MAX_CALCULATIONS}" in get_decode_error(json.dumps(root))
    max_size_project = decode_project(json.dumps(root | {"calculations": entries[1:]}).encode())
    assert decode_project(encode_project(max_size_project)) == max_size_project
    with pytest.raises(UserError, match="limit"):
        encode_project(max_size_project.with_calculation(Calculation("more", "bellows", {})))
    monkeypatch.setattr(project_format, "MAX_FILE_BYTES", 1000)
    with pytest.raises(UserError, match="limit"):
        encode_project(max_size_project)


def test_decode_rejects_truncated_logo():
    image_buffer = io.BytesIO()
    Image.effect_noise((40, 40), 50).save(image_buffer, "PNG")
    valid_logo, truncated_logo = (
        base64.b64encode(data).decode() for data in (image_buffer.getvalue(), image_buffer.getvalue()[:-200])
    )
    assert (
        decode_project(encode_project(Project(title_block=TitleBlock(logo=valid_logo)))).title_block.logo == valid_logo
    )
    assert "logo" in get_decode_error(encode_project(Project(title_block=TitleBlock(logo=truncated_logo))))


@pytest.mark.parametrize("inputs", [{"a": [{"b": [1, {"c": None}]}], "d": {"link": "k1.x"}}, [1, 2], None])
@pytest.mark.parametrize("title", ["Насос", {"ru": "Насос"}])
def test_round_trip_preserves_unknown_module_entry(inputs, title):
    entry = {"extra": [1.5], "id": "p", "module": "pump", "title": title, "inputs": inputs}
    root = json.loads(PROJECT_JSON)
    root["calculations"].insert(1, entry)
    project = decode_project(json.dumps(root).encode())
    assert list(json.loads(encode_project(project))["calculations"][1].items()) == list(entry.items())
    assert evaluate_project(project)["p"].status == "invalid"
    renamed_project = project.with_calculation(replace(project["p"], title="Другой"))
    assert json.loads(encode_project(renamed_project))["calculations"][1] == entry | {"title": "Другой"}


def test_encode_writes_defaults_and_is_idempotent():
    project = load_example("bellows", "ru")
    encoded_project = encode_project(project)
    assert "steel_density_kg_m3" not in project["k1"].inputs
    assert decode_project(encoded_project)["k1"].inputs["steel_density_kg_m3"] == 7850
    assert encode_project(decode_project(encoded_project)) == encoded_project
    assert "Растяжка".encode() in encoded_project


def test_encode_writes_row_or_number_list_on_one_line():
    lines = (
        encode_project(make_project({"rows": [{"a": 1, "b": "x"}, {"a": 2}], "series": [1, 2.5]})).decode().splitlines()
    )
    assert {'{"a": 1, "b": "x"},', '{"a": 2}', '"series": [1, 2.5],'} <= {line.strip() for line in lines}


# A high surrogate followed by a low one is a single character, in JSON as in the window.
TEXTS = st.text(st.characters() | st.sampled_from('\ud800\udbff\\"\r\n\0\u2028\ufeff'), max_size=8)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | TEXTS
VALUES = st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3), max_leaves=6
)


@given(st.dictionaries(st.just("length_m") | TEXTS, VALUES, max_size=3), TEXTS)
def test_round_trip_preserves_arbitrary_inputs(inputs, text):
    project = replace(make_project(inputs, text + "\\\udc00"), title_block=TitleBlock(object=text))
    decoded_project = decode_project(encode_project(project))
    assert {key: decoded_project["k1"].inputs[key] for key in inputs} == inputs
    assert (decoded_project["k1"].title, decoded_project.title_block) == (project["k1"].title, project.title_block)


def test_encode_converts_non_json_values():
    inputs = decode_project(
        encode_project(make_project({"length_m": np.nan, "rows": [{"a": np.int64(3), "b": np.inf}]}))
    )["k1"].inputs
    assert (inputs["length_m"], inputs["rows"]) == ("nan", [{"a": 3, "b": "inf"}])


def test_encode_succeeds_when_module_fails_to_load(monkeypatch, isolated_data_directory):
    monkeypatch.setattr(project_format, "load_module", lambda key: 1 / 0)
    assert decode_project(encode_project(make_project({"length_m": 5})))["k1"].inputs == {"length_m": 5}
    assert "ZeroDivisionError" in (isolated_data_directory / "errors.log").read_text()


FUZZ_FRAGMENTS = [
    *(bytes([byte]) for byte in b'{}[]",:\\\n\0\xff\xd0-.e0'),
    *(b"NaN", b"-Infinity", b"null", b"true", b"1e999", b"[]", b"{}", b'""', b"\\u", b'"id": 1,', b"[" * 40),
]


def mutate_bytes(data, rng):
    for _edit in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        copied_slice = data[rng.randrange(len(data) + 1) :][:30]
        fragment = rng.choice([b"", copied_slice, rng.choice(FUZZ_FRAGMENTS), rng.choice(FUZZ_FRAGMENTS)])
        data = data[:start] + fragment + data[start + rng.choice([0, 0, 1, 2, 5, 40]) :]
    return data


def try_round_trip(data):
    """Return whether `data` decodes.

    Assert that it then round-trips, or else that its error renders in every language.
    """
    try:
        project = decode_project(data)
    except UserError as error:
        assert all(error.error_message.to_plain_text(language) for language in LANGUAGES)
        return False
    encoded_project = encode_project(project)
    assert encode_project(decode_project(encoded_project)) == encoded_project
    return True


def test_decode_handles_fuzzed_bytes():
    rng = random.Random(5)
    assert {try_round_trip(mutate_bytes(PROJECT_JSON.encode(), rng)) for _ in range(4000)} == {True, False}


@pytest.mark.parametrize(
    "replacement", [None, True, -1, 1.5, 10**400, "", "x", [], [[]], [{}], {}, {"link": 1}], ids=lambda j: str(j)[:9]
)
def test_decode_handles_wrong_type_at_any_path(replacement):
    def iter_variants(value):
        yield replacement
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            for inner in iter_variants(value[key]):
                modified_copy = value.copy()
                modified_copy[key] = inner
                yield modified_copy

    assert {try_round_trip(json.dumps(root).encode()) for root in iter_variants(json.loads(PROJECT_JSON))} == {
        True,
        False,
    }
