import sys

import pytest

from mlcseg_gui.cli import desktop
from tests.cli.process import run_process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there does Qt need system packages")


def without(library, folder):
    """The variable under which the loader finds an empty file in the library's place."""
    (folder / library).touch()
    return {"LD_LIBRARY_PATH": str(folder)}


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({}, "no display"),
        ({"DISPLAY": "unusable"}, "does not answer"),
        ({"QT_QPA_PLATFORM": "wayland"}, "no display"),
    ],
)
def test_without_a_display_the_result_is_printed(variables, cause):
    run = run_process("wedge", "--setting", "331", **variables)
    assert run.returncode == 0 and cause in run.stderr
    assert run.stdout.splitlines()[2].split()[:2] == ["wedge", "331"]


def test_a_wayland_socket_that_is_gone_is_no_display(tmp_path):
    assert "no display" in run_process(WAYLAND_DISPLAY=str(tmp_path / "gone")).stderr


def test_a_missing_library_is_named_beside_the_result_where_there_is_no_display(tmp_path):
    run = run_process(**without("libxcb-cursor.so.0", tmp_path))
    assert run.returncode == 0 and "breast" in run.stdout
    assert "libxcb-cursor0" in run.stderr and "xcb-util-cursor" in run.stderr


def test_a_missing_library_ends_a_screenshot_with_the_packages_to_install(tmp_path):
    run = run_process("--screenshot", tmp_path / "out.png", **without("libEGL.so.1", tmp_path))
    assert run.returncode == 2
    assert run.stderr.splitlines()[1:] == [
        "  sudo apt install libegl1",
        "  sudo dnf install libglvnd-egl",
        "  sudo pacman -S libglvnd",
    ]


def test_a_missing_font_is_named(tmp_path):
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")
    run = run_process("--screenshot", tmp_path / "out.png", FONTCONFIG_FILE=str(tmp_path / "fonts.conf"))
    assert run.returncode == 2 and "fonts-dejavu-core" in run.stderr


def test_a_screenshot_needs_no_display(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.delenv("DISPLAY", raising=False)
    assert "no display" in desktop.display_problem()
    desktop.require_qt(offscreen=True)
    assert desktop.display_problem() is None


def test_on_windows_a_screenshot_uses_the_platform_that_has_fonts(monkeypatch):
    desktop.require_qt(offscreen=True)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setattr("sys.platform", "win32")
    desktop.require_qt(offscreen=True)
    assert desktop.os.environ["QT_QPA_PLATFORM"] == "windows"
