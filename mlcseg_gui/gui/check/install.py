from mlcseg_gui.gui.shell.main_window import MainWindow


def install(window: MainWindow) -> None:
    pass
