"""Reading, saving and printing a logo image."""

import base64
import io
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from app.errors import UserError
from app.examples import load_example
from app.printing import PrintOptions, print_pdf
from app.project.evaluation import evaluate_project
from app.project.title_block import TitleBlock
from app.storage import logo
from app.storage.format import decode_project, encode_project
from app.storage.logo import read_logo


def decode_image(text):
    return Image.open(io.BytesIO(base64.b64decode(text)))


@pytest.mark.parametrize(
    ("mode", "colour", "suffix", "expected_pixel"),
    [
        ("RGBA", (200, 0, 0, 100), "png", (200, 0, 0, 100)),
        ("I;16", 0x8000, "png", (128, 128, 128)),
        ("CMYK", (0, 255, 255, 0), "jpg", (255, 0, 0)),
        ("1", 1, "bmp", (255, 255, 255)),
        ("RGB", (0, 0, 255), "gif", (0, 0, 255)),
    ],
)
def test_logo_keeps_colour_and_prints(tmp_path, mode, colour, suffix, expected_pixel):
    Image.new(mode, (60, 20), colour).save(path := tmp_path / f"logo.{suffix}")
    project = decode_project(
        encode_project(replace(load_example("bellows", "ru"), title_block=TitleBlock(logo=read_logo(path))))
    )
    assert decode_image(project.title_block.logo).getpixel((5, 5)) == pytest.approx(expected_pixel, abs=2)
    pdf = print_pdf(project, evaluate_project(project), project.ids, PrintOptions())
    assert PdfReader(io.BytesIO(pdf.data)).pages[0].images[0].image.size == (60, 20)


def test_read_logo_applies_exif_rotation_and_scales_down(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # EXIF orientation: rotated by 90°
    Image.new("RGB", (2000, 1000)).save(path := tmp_path / "logo.jpg", exif=exif)
    assert decode_image(read_logo(path)).size == (200, 400)


def test_read_logo_rejects_oversized_or_corrupt_image(tmp_path, monkeypatch):
    Image.effect_noise((100, 100), 50).save(path := tmp_path / "logo.png")
    valid_content = path.read_bytes()
    monkeypatch.setattr(logo, "MAX_PIXELS", 9999)
    with pytest.raises(UserError, match="megapixels"):
        read_logo(path)
    monkeypatch.setattr(logo, "MAX_PIXELS", 10000)
    for data in (b"", b"<svg/>", valid_content[: len(valid_content) // 2]):
        path.write_bytes(data)
        with pytest.raises(UserError, match="not a whole PNG"):
            read_logo(path)
