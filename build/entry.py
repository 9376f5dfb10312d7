"""Entry point of the frozen program."""

import ctypes
import io
import os
import sys

from app.cli import main
from app.commands.report import EXIT_INVALID

_ERROR_ICON = 0x10


def start() -> int:
    """Run the command line and return its exit status. Without a console, show usage errors in a message box."""
    if sys.platform == "linux":
        # The loader has already read the bundled library path. An external viewer must not inherit it.
        os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
    if sys.stderr is not None:
        return main()
    # The windowed executable has no standard streams, but a start-up failure must still be reported.
    sys.stdout, sys.stderr = io.StringIO(), (stderr := io.StringIO())
    try:
        status = main()
    except SystemExit as system_exit:  # argparse
        status = EXIT_INVALID if system_exit.code else 0
    if sys.platform == "win32" and status == EXIT_INVALID:
        ctypes.windll.user32.MessageBoxW(None, stderr.getvalue()[-2000:], "TeploCalc", _ERROR_ICON)
    return status


sys.exit(start())
