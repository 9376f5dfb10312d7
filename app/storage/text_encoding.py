"""Detect the encoding of a text file."""

from collections.abc import Sequence

UNICODE_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
CODE_PAGES = ("cp1251", "cp866", "mac-cyrillic", "koi8-r", "cp1252")


def detect_encoding(data: bytes, code_pages: Sequence[str] = CODE_PAGES) -> str:
    """Return the codec name of the text `data`: "ascii", or one of `UNICODE_ENCODINGS` or `code_pages`.

    Binary data, which includes 8-bit text padded with NUL bytes, is reported as "utf-8".
    """
    import chardet  # deferred, to keep it out of the start-up time

    result = chardet.detect(
        data,
        max_bytes=len(data) + 1,
        include_encodings=("ascii", *UNICODE_ENCODINGS, *code_pages),
        no_match_encoding="utf-8",
        compat_names=False,
    )
    return result["encoding"] or "utf-8"
