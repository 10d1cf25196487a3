"""Where the user's preferences and machine profiles are kept."""

import os
from pathlib import Path

import click


def configuration_folder() -> Path:
    return Path(os.environ.get("MLCSEG_CONFIG_DIR") or click.get_app_dir("mlcseg"))
