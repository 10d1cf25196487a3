"""Which beam model and depth apply to a field: the one answer for the window, the command and the library."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from mlcseg_gui.core.beam import Beam
from mlcseg_gui.core.dose.built_in import built_in_models
from mlcseg_gui.core.dose.kernel import Kernel
from mlcseg_gui.core.dose.model import BeamModel
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import Field
from mlcseg_gui.core.synthetic import SAMPLES, sample_checksum

if TYPE_CHECKING:
    from mlcseg_gui.core.machine import Machine

SAMPLE_ENERGY = "12 MeV"
NO_MODEL = "Dose needs a beam model, and this file does not say which radiation it is for."


@dataclass(frozen=True)
class Phantom:
    """Flat water under a beam, and the depth at which dose is compared.

    `assumed` says why this model was taken, if the user chose none. `shortfall` says why the depth is not the
    user's, if that lies beyond an assumed model's range.
    """

    model: BeamModel
    depth_mm: float
    assumed: str = ""
    shortfall: str = ""

    @cached_property
    def kernel(self) -> Kernel:
        return self.model.kernel(self.depth_mm)

    @property
    def title(self) -> str:
        return f"{self.model.name}{' (assumed)' * bool(self.assumed)} at {self.depth_mm:g} mm"

    @property
    def sentence(self) -> str:
        """What goes with every dose figure."""
        return " ".join(
            filter(None, [f"Dose in a water phantom: {self.title}.", self.assumed, self.shortfall])
        )

    def strictly(self) -> Phantom:
        if self.shortfall:
            raise InputError(self.shortfall)
        return self


def phantom_for(subject: Field | Beam, machine: Machine) -> Phantom | None:
    """Take the machine's model, or else assume the built-in one nearest to a plan's energy or the samples'.

    A plain matrix says nothing of its radiation, and electrons and photons spread too differently to guess.
    """
    model, assumed = (machine.beam_model, "") if machine.beam_model else _suggested(subject)
    if model is None:
        return None
    depth_mm = model.depth_mm if machine.depth_mm is None else machine.depth_mm
    try:
        model.check_depth(depth_mm)
    except InputError as error:
        return Phantom(model, model.depth_mm, assumed, str(error))
    return Phantom(model, depth_mm, assumed)


def _suggested(subject: Field | Beam) -> tuple[BeamModel | None, str]:
    energy, whose = getattr(subject, "energy", ""), "The plan's beam is"
    if (
        isinstance(subject, Field)
        and subject.name in SAMPLES
        and subject.checksum == sample_checksum(subject.name)
    ):
        energy, whose = SAMPLE_ENERGY, "The samples stand for"
    if not (stated := re.fullmatch(r"(\d+(?:\.\d+)?)? ?(MeV|MV)", energy)):
        return None, ""
    wanted = float(stated[1] or SAMPLE_ENERGY.split()[0])
    alike = (model for model in built_in_models() if model.form.unit == stated[2])
    model = min(alike, key=lambda model: (abs(model.energy - wanted), model.ssd_mm))
    if not stated[1]:
        return model, f"{whose} {model.radiation}, of no stated energy."
    nearest = ", for which there is no model" * (model.energy != wanted)
    return model, f"{whose} {energy} {model.radiation}{nearest}."
