"""Apply the colour theme and the language of Qt's built-in dialogs."""

from PySide6.QtCore import QLibraryInfo, Qt, QTranslator
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

_Role = QPalette.ColorRole
# Each role's colour in the light theme and in the dark one.
_COLOURS = {
    _Role.Window: ("#f3f4f6", "#2b3037"),
    _Role.Base: ("#ffffff", "#131519"),
    _Role.AlternateBase: ("#f7f8fa", "#22262b"),
    _Role.Button: ("#f7f8fa", "#353a42"),
    _Role.Mid: ("#c4c9d0", "#454b54"),
    _Role.ToolTipBase: ("#ffffff", "#353a42"),
    _Role.PlaceholderText: ("#7b838d", "#8a929c"),
    _Role.Highlight: ("#2f6fba", "#2f6fba"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: ("#1f5fa8", "#84b8f5"),
}
_TEXT_ROLES = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)


def apply_theme(application: QApplication, theme: str) -> None:
    """Set the palette of `application` for `theme`: "light", "dark", or "" to follow the system."""
    schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    application.styleHints().setColorScheme(schemes.get(theme, Qt.ColorScheme.Unknown))
    is_dark = schemes.get(theme, application.styleHints().colorScheme()) == Qt.ColorScheme.Dark
    palette = QPalette(QColor(_COLOURS[_Role.Button][is_dark]), QColor(_COLOURS[_Role.Window][is_dark]))
    for role, pair in _COLOURS.items():
        palette.setColor(role, QColor(pair[is_dark]))
    for role in _TEXT_ROLES:
        palette.setColor(role, QColor("#e6e9ec" if is_dark else "#1d232a"))
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#858c95"))
    if application.style().name() != "fusion":
        application.setStyle("Fusion")
    application.setPalette(palette)


def apply_language(application: QApplication, language: str) -> None:
    """Install Qt's translations for `language`, replacing those installed before."""
    for old_translator in application.findChildren(QTranslator, "qtbase"):
        application.removeTranslator(old_translator)
        old_translator.deleteLater()
    translator = QTranslator(application)
    translator.setObjectName("qtbase")
    if translator.load(f"qtbase_{language}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)
