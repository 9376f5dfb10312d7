"""Build the one-directory program in dist/teplocalc and, with --package, the archive and the installer."""

import argparse
import shutil
import subprocess
import sys

from archives import make_archive, make_installer
from contents import BUILD, DIST, ICON, ICON_SOURCE, PROGRAM, ROOT, WORK_DIRECTORY

MEBIBYTE = 1024 * 1024
MAX_PROGRAM_BYTES = 400 * MEBIBYTE
_ICON_SIZES = (256, 64, 48, 40, 32, 24, 20, 16)


def render_icon() -> None:
    """Write the Windows icon. Each size is rendered from the SVG, which is sharper than downscaling."""
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    images = []
    for size in _ICON_SIZES:
        image = QImage(size, size, QImage.Format.Format_RGBA8888)
        image.fill(0)
        with QPainter(image) as painter:
            QSvgRenderer(str(ICON_SOURCE)).render(painter)
        images.append(Image.frombytes("RGBA", (size, size), bytes(image.constBits())))
    sizes = [icon_image.size for icon_image in images]
    images[0].save(ICON, sizes=sizes, append_images=images[1:], bitmap_format="bmp")


def freeze_program() -> None:
    """Run PyInstaller. Exit if it fails or the program reaches `MAX_PROGRAM_BYTES`."""
    WORK_DIRECTORY.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        render_icon()
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={WORK_DIRECTORY}"]
    if subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(BUILD / "teplocalc.spec")], cwd=ROOT):
        sys.exit("The build failed; PyInstaller's message is above.")
    if sys.platform == "linux":
        for file in (*(BUILD / "linux").iterdir(), ICON_SOURCE):
            directory = PROGRAM if file.suffix == ".sh" else PROGRAM / "desktop"
            directory.mkdir(exist_ok=True)
            shutil.copy(file, directory)
    size = sum(file.lstat().st_size for file in PROGRAM.rglob("*") if not file.is_dir())
    print(f"{PROGRAM}: {size / MEBIBYTE:.0f} MiB")
    if size >= MAX_PROGRAM_BYTES:
        sys.exit(
            f"The program must stay under {MAX_PROGRAM_BYTES // MEBIBYTE} MiB. See what contents.py can leave out."
        )


def main() -> None:
    """Parse the command line, freeze the program and optionally package it."""
    parser = argparse.ArgumentParser(prog="python build/run.py freeze", description=__doc__)
    parser.add_argument("--package", action="store_true", help="also make the archive and, on Windows, the installer")
    options = parser.parse_args()
    if sys.platform not in ("linux", "win32"):
        sys.exit("The frozen program is built on Windows and Linux only. Elsewhere, run: python build/run.py")
    freeze_program()
    if options.package:
        print(make_archive())
        if sys.platform == "win32":
            print(make_installer())


if __name__ == "__main__":
    main()
