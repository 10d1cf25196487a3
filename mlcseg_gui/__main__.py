"""`python -m mlcseg_gui` is `mlcseg`."""

import sys

from mlcseg_gui.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
