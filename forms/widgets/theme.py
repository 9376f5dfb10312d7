"""Colours and icons for the light and the dark theme."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QGuiApplication, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from resources import ROOT


@dataclass(frozen=True)
class ThemeColours:
    """Hold the semantic colours of one theme as hex strings."""

    text: str
    muted: str
    success: str
    error: str
    warning: str
    accent: str
    error_background: str
    result_background: str
    conflict_background: str
    example: str
    example_background: str


_LIGHT_COLOURS = ThemeColours(
    text="#1d232a",
    muted="#5f6873",
    success="#1a7237",
    error="#b3261e",
    warning="#8a5a00",
    accent="#1f5fa8",
    error_background="#fde4e1",
    result_background="#eef3f9",
    conflict_background="#fff1c9",
    example="#6a3fa0",
    example_background="#f3ecfb",
)
_DARK_COLOURS = ThemeColours(
    text="#e6e9ec",
    muted="#a3abb5",
    success="#6fd08c",
    error="#ff9187",
    warning="#e8bb5c",
    accent="#84b8f5",
    error_background="#5a2622",
    result_background="#28323e",
    conflict_background="#4a3c17",
    example="#d0b3f5",
    example_background="#392e4a",
)


def get_colours() -> ThemeColours:
    """Return the dark or the light colours, according to the application palette."""
    return _DARK_COLOURS if QGuiApplication.palette().window().color().lightness() < 128 else _LIGHT_COLOURS


def _render_svg(svg: str, size: int) -> QPixmap:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    painter = QPainter(pixmap)
    QSvgRenderer(QByteArray(svg.encode())).render(painter)
    painter.end()
    return pixmap


@cache
def _load_tinted_icon(name: str, colour: str) -> QIcon:
    svg = (ROOT / "icons" / f"{name}.svg").read_text(encoding="utf-8")
    icon = QIcon()
    for size in (18, 36, 128) if name == "teplocalc" else (18, 36):
        for mode, tint in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Selected, "#ffffff")):
            icon.addPixmap(_render_svg(svg.replace("currentColor", tint), size), mode)
    return icon


def load_icon(name: str, colour: str = "") -> QIcon:
    """Load the SVG icon `name`, tinted with `colour` (default: the text colour)."""
    return _load_tinted_icon(name, colour or get_colours().text)


def load_verdict_icon(verdict: str) -> QIcon:
    """Load the icon of `verdict`. Each has a distinct shape, so that colour is never the only indicator."""
    palette = get_colours()
    tints = {"ok": palette.success, "incomplete": palette.warning, "failed": palette.error, "invalid": palette.warning}
    return load_icon(verdict, tints.get(verdict, palette.muted))


def load_conflict_icon() -> QIcon:
    """Load the icon that marks a value conflict."""
    return load_icon("doubt", get_colours().warning)


def load_example_icon() -> QIcon:
    """Load the icon that marks values from an example."""
    return load_icon("from_example", get_colours().example)


def build_primary_button_style(selector: str) -> str:
    """Build the style sheet of a primary button of the Qt class `selector`."""
    palette, base_colour = get_colours(), QGuiApplication.palette().base().color().name()
    return (
        f"{selector} {{ font-weight: bold; padding: 3px 10px; border: 2px solid transparent; border-radius: 4px }}"
        f"{selector}:enabled {{ background: {palette.accent}; color: {base_colour} }}"
        f"{selector}:enabled:hover, {selector}:focus {{ border-color: {palette.text} }}"
    )
