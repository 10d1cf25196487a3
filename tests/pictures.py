"""Draw the manual's pictures from the real window: python -m tests.pictures"""

import os
import tempfile

import numpy as np
from PIL import Image, ImageQt
from PySide6.QtWidgets import QApplication

from mlcseg_gui.gui.theme import appearance
from tests.gui import driver
from tests.reference import PROJECT

FOLDER = PROJECT / "docs" / "pictures"
FRAMES_PER_S = 12.5


def grab(window):
    driver.wait(0)
    return ImageQt.fromqpixmap(window.grab()).convert("RGB")


def still(window, name):
    driver.settle(window)
    driver.wait(0.4)
    grab(window).save(FOLDER / f"{name}.png", optimize=True)


def film(window):
    """The paper's plan at rest, then the optimiser's, and its delivery."""
    playback = window.document.selection.playback
    playback.choose(2)
    driver.wait(0.4)
    frames, durations = [grab(window)], [2000]
    driver.key(window, "8")
    driver.settle(window)
    frames.append(grab(window))
    durations.append(2000)
    for seconds in np.arange(0, playback.timeline.duration, 1 / FRAMES_PER_S):
        playback.seek(seconds)
        frames.append(grab(window))
        durations.append(1000 / FRAMES_PER_S)
    sheet = Image.fromarray(np.vstack([np.asarray(frame) for frame in frames[::9]]))
    palette = sheet.quantize(255)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(FOLDER / "window.gif", save_all=True, append_images=rest, duration=durations, loop=0)
    playback.choose(0)
    driver.key(window, "Ctrl+Z")


def main():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    _application = QApplication([])
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MLCSEG_CONFIG_DIR"] = scratch
        window = driver.open_window()
        try:
            film(window)
            for name in ("Explore", "Check"):
                window.show_view(name)
                driver.wait(1)
                still(window, name.lower())
            appearance.choose("dark")
            window.show_view("Dose")
            still(window, "dose")
            window.show_view("Inspect")
            driver.key(window, "3")
            window.document.selection.playback.choose(4)
            still(window, "inspect")
        finally:
            driver.close_window(window)


if __name__ == "__main__":
    main()
