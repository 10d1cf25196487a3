"""Print the manual's figures: python -m tests.benchmarks FOLDER [NAME...]

FOLDER holds the fields as CSV files. Each `bench_NAME.py` here has a `run(folder)` that yields Figures.
"""

import argparse
import importlib
import os
from pathlib import Path


def main():
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; all by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    if not any(arguments.folder.glob("*.csv")):
        parser.error(f"{arguments.folder} holds no CSV fields")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    for name in arguments.names or known:
        print(f"\n{name}", flush=True)
        for figure in importlib.import_module(f"tests.benchmarks.bench_{name}").run(arguments.folder):
            print(f"  {figure}", flush=True)


if __name__ == "__main__":
    main()
