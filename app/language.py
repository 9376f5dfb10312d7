"""The system language, used when neither the user nor a project has selected one."""

import locale
import os
import sys


def detect_system_language() -> str:
    """Return "ru" or "en", from the locale environment variables or else the display language."""
    locale_names = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    locale_name = next((locale_name for locale_name in locale_names if locale_name), None) or _detect_display_language()
    return "ru" if locale_name.lower().startswith("ru") else "en"


def _detect_display_language() -> str:
    if sys.platform == "win32":  # the C locale reflects the regional format, not the UI language
        import ctypes

        return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return locale.getlocale()[0] or ""
