"""How quickly the window answers. Runs offscreen, so the display's own latency is left out.

With MLCSEG_RELEASED set to the folder of an earlier release, the first picture is compared with that one's.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

import mlcseg_gui
from mlcseg_gui.gui.application import calm_collector
from mlcseg_gui.model.launch import Launch
from tests.benchmarks.figure import Figure
from tests.gui import driver

FULL_HD = (1920, 1080)

# The command itself, which tells us when its aperture has been painted with a result in it.
FIRST_PICTURE = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from mlcseg_gui.cli import desktop, main
desktop.display_problem = lambda: None
desktop.require_qt = lambda offscreen, real=desktop.require_qt: real(offscreen=True)
def watch(application_exec=QApplication.exec):
    window = next(w for w in QApplication.topLevelWidgets() if hasattr(w, "inspect"))
    while window.document.result is None:
        QApplication.processEvents()
        QApplication.instance().thread().msleep(2)
    window.repaint()
    print("painted", flush=True)
QApplication.exec = staticmethod(watch)
main.main()
"""


def run(folder):
    fields = sorted(folder.glob("*.csv"))
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MLCSEG_CONFIG_DIR"] = scratch
        yield from first_pictures()
        _application = QApplication.instance() or QApplication([])
        window = driver.open_window(size=FULL_HD)
        calm_collector()
        try:
            yield from responses(window, fields)
            yield from stalls(window, fields, Path(scratch))
        finally:
            driver.close_window(window)


def first_pictures():
    roots = [Path(mlcseg_gui.__file__).parents[1], *filter(None, [os.environ.get("MLCSEG_RELEASED")])]
    for root in roots:  # as an installation does
        compileall.compile_dir(Path(root, "mlcseg_gui"), quiet=2)
    ours, *released = zip(*([first_picture_s(root) for root in roots] for _ in range(9)), strict=True)
    yield Figure("From the command to the first segmented picture, median", statistics.median(ours), "s", 2)
    for theirs in released:
        yield Figure("  as a multiple of the release's", np.median(np.divide(ours, theirs)), at_most=1)


def first_picture_s(root):
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", FIRST_PICTURE], cwd=root, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        assert child.stdout.readline().strip() == b"painted"
        return time.perf_counter() - start


def responses(window, fields):
    slides, frames = [], []
    for path in fields:
        driver.load(window, path)
        for parameter, offsets in (
            ("g1", (1, -1, -2, 0)),
            ("b_l", (1, -1, 0)),
            ("f", (1, -1, 0)),
            ("g2", (1, -1, 0)),
        ):
            slider = window.sidebar.constraints.sliders[parameter].slider
            home = slider.value()
            driver.press(slider, driver.slider_point(slider, home))
            slides += [slide_ms(window, slider, home + offset) for offset in offsets]
            driver.release(slider, driver.slider_point(slider, home))
        frames += frames_ms(window)
    yield Figure("From a slider's move to the repainted result, median", np.median(slides), "ms")
    yield Figure(
        "From a slider's move to the repainted result, 95th percentile", np.percentile(slides, 95), "ms", 25
    )
    yield Figure("One frame of the animation at 1920 × 1080, median", np.median(frames), "ms", 16)
    yield Figure(
        "One frame of the animation at 1920 × 1080, 95th percentile", np.percentile(frames, 95), "ms", 16
    )


def slide_ms(window, slider, value):
    driver.wait(0.02)
    start = time.perf_counter()
    driver.move(slider, driver.slider_point(slider, value))
    while window.document.result is None:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    paint()
    return 1000 * (time.perf_counter() - start)


def frames_ms(window):
    playback, times = window.document.selection.playback, []
    playback.play()
    for seconds in np.arange(0, min(2, playback.timeline.duration), 1 / 30):
        start = time.perf_counter()
        playback._move_to(seconds)
        paint()
        times.append(1000 * (time.perf_counter() - start))
    playback.choose(0)
    paint()
    return times


def paint():
    """Deliver the pending layouts and paints, and those that they cause."""
    for _ in range(3):
        QApplication.sendPostedEvents()


def stalls(window, fields, scratch):
    def load(path):
        window.storage.open(Launch(str(path), entry="1" if path.suffix == ".dcm" else None))
        driver.settle(window)

    with longest_stall() as stall:
        for path in fields + sorted((fields[0].parents[1] / "dicom").glob("*.dcm")):
            load(path)
    yield Figure("Longest stall while loading", stall(), "ms", 50)
    load(fields[-1])
    with longest_stall() as stall:
        driver.key(window, "8")
        driver.settle(window)
    yield Figure("Longest stall while optimising", stall(), "ms", 50)
    window.document.set_method("paper")
    window.document.set_beam(mlcseg_gui.beam_model("12MeV"), None)
    driver.settle(window)
    for name in ("Explore", "Check", "Dose", "Lessons"):
        with longest_stall() as stall:
            window.menus.actions[name].trigger()
            driver.wait(0.05)
        yield Figure(f"Stall on first opening {name}", stall(), "ms", 50)
        with longest_stall() as stall:
            driver.settle(window)
        yield Figure(f"Longest stall while {name} fills in", stall(), "ms", 50)
    window.menus.actions["Lessons"].trigger()
    np.savetxt(scratch / "noise.txt", np.random.default_rng(0).integers(0, 21, (80, 160)), fmt="%d")
    with longest_stall() as stall:
        load(scratch / "noise.txt")
    yield Figure("Longest stall while loading 80 × 160 bixels of noise", stall(), "ms", 50)


@contextmanager
def longest_stall():
    """Yield a function that gives the longest time, in ms, for which a 1 ms timer could not fire."""
    driver.wait(0.05)
    beats = [time.perf_counter()]
    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    yield lambda: 1000 * np.diff(beats).max()
    beats.append(time.perf_counter())
    timer.stop()
