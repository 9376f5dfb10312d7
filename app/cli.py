"""The `teplocalc` command. Only the window loads Qt."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from app.commands.report import EXIT_INVALID, print_error
from app.errors import UserError, log_unexpected_error
from app.language import detect_system_language
from calc.core.text import make_translator
from calc.version import VERSION

_ = make_translator("app")

_COMMAND_MODULES = {
    "calc": "calculate",
    "pdf": "pdf",
    "import": "import_table",
    "export": "export",
    "layout": "layout",
    "drawings": "drawings",
}
_FILE_HELP = "a .tcalc project, or a PDF that TeploCalc printed"


def _build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="teplocalc",
        usage="teplocalc [FILE]\n       teplocalc COMMAND ...",
        description="Calculators for district-heating design. With no command, opens the window.",
        epilog="Exit status: 0 all checks pass, 1 a check fails, 2 invalid input or an unreadable file.",
    )
    parser.add_argument("--version", action="version", version=f"TeploCalc {VERSION}")
    subparsers = parser.add_subparsers(dest="command", required=True, prog="teplocalc")

    calc_parser = subparsers.add_parser("calc", help="print results and checks")
    calc_parser.add_argument("file", type=Path, help=_FILE_HELP)
    calc_parser.add_argument("--json", action="store_true", help="print JSON with unrounded numbers")
    calc_parser.add_argument(
        "--inputs", action="store_true", help="with --json: add the values that each calculation used"
    )

    pdf_parser = subparsers.add_parser("pdf", help="print one page a calculation")
    pdf_parser.add_argument("file", type=Path, help=_FILE_HELP)
    pdf_parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf")
    pdf_parser.add_argument("--only", action="append", metavar="ID", help="print this calculation; may be repeated")
    pdf_parser.add_argument("--tables", action="store_true", help="add whole tables on continuation sheets")
    pdf_parser.add_argument("--contents", action="store_true", help="add a contents sheet")
    pdf_parser.add_argument("--title-sheet", action="store_true", help="open with a title sheet and the contents")
    attachment_group = pdf_parser.add_mutually_exclusive_group()
    attachment_group.add_argument("--no-attachment", action="store_true", help="leave the inputs out of the PDF")
    attachment_group.add_argument(
        "--attach-project", action="store_true", help="also attach unprinted inputs and linked calculations"
    )

    import_parser = subparsers.add_parser("import", help="make a project from tables or a plan of a network")
    import_parser.add_argument(
        "table",
        type=Path,
        nargs="+",
        help="sections, then any nodes: CSV, XLSX, XLS, ODS; or a plan: GeoJSON, SHP, DXF; or a ZuluThermo export",
    )
    import_parser.add_argument("--module", metavar="KEY", help="the kind of network, if it is not a heat network")
    import_parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    import_parser.add_argument("--update", action="store_true", help="merge the tables into the existing project FILE")
    import_parser.add_argument(
        "--into", metavar="ID", help="with --update: the calculation to update, if there are several"
    )
    for flag, metavar, help_text in (
        ("--column", "FIELD=HEADER", "map a column, by its header or letter; FIELD= leaves it out"),
        ("--ignore", "HEADER", "leave a column out"),
        ("--word", "FIELD:WORD=MEANING", "what a word in a column means, such as state:0=closed"),
        ("--sheet", "NAME", "a sheet of a workbook to read"),
        ("--layer", "NAME", "a layer of a plan that holds pipes"),
        ("--network", "NUMBER|SOURCE", "a network of a ZuluThermo export to import, instead of all"),
        ("--unit", "FIELD=UNIT", "the unit of a column, such as load=kW"),
        ("--source", "NODE", "a source, where the table does not show it"),
        ("--set", "KEY=VALUE", "any other input, such as friction_law=colebrook"),
    ):
        import_parser.add_argument(
            flag, action="append", default=[], metavar=metavar, help=f"{help_text}; may be repeated"
        )
    import_parser.add_argument("--ignore-rest", action="store_true", help="leave out all unrecognised columns")
    import_parser.add_argument(
        "--direction", choices=("away", "towards"), help="rows point away from the source, or to it"
    )
    import_parser.add_argument(
        "--loads", choices=("end", "carried"), help="a load is at the section's end, or carried by it"
    )
    import_parser.add_argument(
        "--hot-water", choices=("mean", "peak"), help="a hot-water load whose header says neither"
    )
    import_parser.add_argument("--supply-temp", metavar="°C", help="supply temperature")
    import_parser.add_argument("--return-temp", metavar="°C", help="return temperature")
    import_parser.add_argument(
        "--pairs",
        choices=("supply", "parallel"),
        help="two pipes side by side: the supply stands for both, or they are parallel",
    )
    import_parser.add_argument("--tolerance", metavar="METRES", help="line ends of a plan this near are one node")
    import_parser.add_argument("--plan-unit", choices=("m", "mm", "cm", "km"), help="the unit of a plan's coordinates")
    import_parser.add_argument("--encoding", metavar="NAME", help="the encoding of a CSV, such as cp1251")
    import_parser.add_argument(
        "--decimal", choices=("comma", "point"), help="the decimal mark, where 1,250 is in doubt"
    )
    import_parser.add_argument("--language", choices=("ru", "en"), help="the language of the project's sheets")

    export_parser = subparsers.add_parser("export", help="write tables (.xlsx) or drawings (.dxf)")
    export_parser.add_argument("file", type=Path, help=_FILE_HELP)
    export_parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.xlsx|OUT.dxf")
    export_parser.add_argument("--only", action="append", metavar="ID", help="export this calculation; may be repeated")

    layout_parser = subparsers.add_parser(
        "layout", help="add or update the design data, the layout and all that it calls for"
    )
    layout_parser.add_argument("file", type=Path, help=_FILE_HELP)
    layout_parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    layout_parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="KEY=VALUE",
        help="set an input of the design data, such as city=Казань; may be repeated",
    )

    drawings_parser = subparsers.add_parser("drawings", help="write the drawing set of each layout")
    drawings_parser.add_argument("file", type=Path, help=_FILE_HELP)
    drawings_parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf|OUT.dxf|OUT.xlsx")
    drawings_parser.add_argument("--only", action="append", metavar="ID", help="draw this layout; may be repeated")
    drawings_parser.add_argument("--no-background", action="store_true", help="draw the plan without its survey")

    for subparser in (pdf_parser, import_parser, export_parser, layout_parser, drawings_parser):
        subparser.add_argument("--force", action="store_true", help="replace an existing or locked file; keep a backup")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments` (default: `sys.argv[1:]`), or open the window. Return the exit status."""
    argv = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe defaults to the ANSI code page
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        if not argv or (len(argv) == 1 and argv[0] not in _COMMAND_MODULES and not argv[0].startswith("-")):
            return _open_window(Path(argv[0]) if argv else None)
        options = _build_parser().parse_args(argv)
        status: int = import_module(f"app.commands.{_COMMAND_MODULES[options.command]}").run(options)
        print(end="", flush=True)  # raise a broken-pipe error here, not at interpreter exit
        return status
    except UserError as error:
        print_error(error.error_message.to_plain_text(detect_system_language()))
    except Exception as error:
        if _is_broken_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            print_error(log_unexpected_error(error).to_plain_text(detect_system_language()))
    return EXIT_INVALID


def _is_broken_pipe(error: Exception) -> bool:
    """Return whether `error` means that the reader, such as `head`, closed stdout. Windows reports this as EINVAL."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def _open_window(path: Path | None) -> int:
    display_variables = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, display_variables)):
        raise UserError(_("There is no display to open the window on. To print, run: teplocalc pdf FILE -o OUT.pdf"))
    try:
        from app.window.start import run_gui
    except ImportError as error:
        text = _("The window cannot start: {cause}. The README lists the system libraries", cause=str(error))
        raise UserError(text) from error
    return run_gui(path)
