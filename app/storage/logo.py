"""The organisation's logo, stored in a project as a base64-encoded PNG or JPEG."""

import base64
import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from app.storage.disk import MEGABYTE, make_read_error, read_bytes
from calc.core.text import make_translator

if TYPE_CHECKING:
    from PIL.Image import Image

_ = make_translator("files")

MAX_SOURCE_BYTES = 32 * MEGABYTE
MAX_ENCODED_LENGTH = 4 * MEGABYTE
MAX_PIXELS = 50_000_000
MAX_STORED_SIZE_PX = (1200, 400)  # over 600 dpi in the title block's cell of 48 by 13 mm


def read_logo(path: Path) -> str:
    """Read the image at `path`, scale it down and encode it for `TitleBlock.logo`.

    Raise `UserError` if it is unusable.
    """
    from PIL import Image, ImageOps

    data = read_bytes(path, MAX_SOURCE_BYTES)
    try:
        source_image = _decode_image(data, ("PNG", "JPEG", "BMP", "GIF"))
        image = _convert_to_rgb(ImageOps.exif_transpose(source_image) or source_image)
    except Exception as error:  # Pillow raises arbitrary exception types for a corrupt image
        error_message = _(
            "it is not a whole PNG, JPEG, BMP or GIF picture of at most {count} megapixels", count=MAX_PIXELS / 1e6
        )
        raise make_read_error(path, error_message) from error
    image.thumbnail(MAX_STORED_SIZE_PX, Image.Resampling.LANCZOS)
    image.info = {}
    output = io.BytesIO()
    image.save(output, "JPEG" if source_image.format in ("JPEG", "MPO") else "PNG", quality=92)
    return base64.b64encode(output.getvalue()).decode("ascii")


def is_valid_logo(logo: str) -> bool:
    """Return whether `logo` is a complete base64-encoded PNG or JPEG within the size limits."""
    if len(logo) > MAX_ENCODED_LENGTH:
        return False
    try:
        _decode_image(base64.b64decode(logo, validate=True), ("PNG", "JPEG"))
    except Exception:  # Pillow raises arbitrary exception types for a corrupt image
        return False
    return True


def _decode_image(data: bytes, formats: tuple[str, ...]) -> "Image":
    from PIL import Image

    with warnings.catch_warnings(action="ignore"):
        image = Image.open(io.BytesIO(data), formats=formats)
    if image.width * image.height > MAX_PIXELS:
        raise ValueError(f"image size {image.width}×{image.height} exceeds {MAX_PIXELS} pixels")
    image.load()
    return image


def _convert_to_rgb(image: "Image") -> "Image":
    if image.mode.startswith("I"):  # 16-bit grey, which a plain conversion would turn white
        image = image.convert("I").point(lambda level: level * (1 / 256))
        return image.convert("L").convert("RGB")
    has_alpha = "A" in image.getbands() or "transparency" in image.info
    return image.convert("RGBA" if has_alpha else "RGB")
