"""The file of beam models, as `mlcseg fit-beam` writes it.

Beside `format`, `version` and the `program` that wrote it, it has a list of `models`. Each has:

    name, credit               a line of text each
    radiation, energy, ssd_mm  electrons or photons, in MeV or MV, and the distance to the surface
    depth_mm, range_mm         the default depth, and the greatest at which dose is compared
    sides_mm                   the smallest and the largest square that was measured
    parameters                 those of the radiation's formulas in core/dose/forms.py, by name
    outputs, r90s_mm           measured points as [side, value]; outputs at depth_mm against the 100 mm square
"""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path

from mlcseg_gui.core.dose.built_in import built_in_model
from mlcseg_gui.core.dose.model import BeamModel
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.version import __version__

MODEL_FORMAT = "mlcseg-beam-model"
MODEL_VERSION = 1
MAX_BYTES = 2**20


def models_json(models: Sequence[BeamModel]) -> bytes:
    """Return the file, with a line for each model."""
    head = json.dumps({"format": MODEL_FORMAT, "version": MODEL_VERSION, "program": __version__})
    lines = ",\n".join(json.dumps(model.to_dict(), ensure_ascii=False) for model in models)
    return f'{head[:-1]}, "models": [\n{lines}\n]}}\n'.encode()


def find_beam_model(name: str | os.PathLike[str] | BeamModel) -> BeamModel:
    """Return a built-in model by its name, a file's only model, or one of a file's several by FILE:NAME."""
    if isinstance(name, BeamModel):
        return name
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"{name!r} is no beam model. Give a name, such as '12MeV', or a model's file.")
    text = os.fspath(name)
    file, _, part = (text, "", "") if os.path.isfile(text) else text.rpartition(":")  # noqa: PTH113 (no raise)
    if not os.path.isfile(file):  # noqa: PTH113
        return built_in_model(text)
    models = read_models(Path(file))
    short = {model.name.split()[-1]: model for model in models}
    found = [m for key, m in short.items() if part.casefold() in (key.casefold(), m.name.casefold())]
    if len(found := found if part else models) != 1:
        raise InputError(f"{file} holds {', '.join(short)}. Choose one, as in {file}:{next(iter(short))}.")
    return found[0]


def read_models(path: Path) -> list[BeamModel]:
    try:
        with path.open("rb") as stream:
            content = json.loads(stream.read(MAX_BYTES))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    except (ValueError, RecursionError):
        raise _damaged(path, "It is not JSON, is cut off, or is larger than 1 MB.") from None
    if not isinstance(content, dict) or content.get("format") != MODEL_FORMAT:
        raise InputError(f"{path} is not a beam model. Choose a file that mlcseg fit-beam wrote.")
    match content:
        case {"version": int(version)} if version > MODEL_VERSION:
            raise InputError(
                f"{path} has format version {version}, from a newer mlcseg; this one reads up to version "
                f"{MODEL_VERSION}. Update mlcseg to use it."
            )
        case {"version": 1, "models": [_, *_] as models}:
            try:
                return [BeamModel.from_dict(values) for values in models]
            except InputError as error:
                raise _damaged(path, str(error)) from None
    raise _damaged(path, "It lacks its format version or its list of models.")


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"The beam model in {path} is damaged. {cause} Use the original, or fit it again.")
