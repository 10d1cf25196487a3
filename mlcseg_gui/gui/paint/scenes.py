"""What the aperture shows for a stage, at rest or at a moment of its delivery."""

from __future__ import annotations

from typing import NamedTuple

from mlcseg_gui.core.segment import Segment
from mlcseg_gui.core.words import count
from mlcseg_gui.gui.paint.aperture import (
    AT_REST,
    BEAM_ON,
    MOVING,
    UNLIT,
    ApertureScene,
    Leaves,
    fault_bixels,
    fault_sentence,
)
from mlcseg_gui.gui.wording import rows_of
from mlcseg_gui.model.stage import Stage
from mlcseg_gui.model.timeline import Moment

MOST_FAULTS_LISTED = 12


class Captioned(NamedTuple):
    scene: ApertureScene | None
    title: str
    caption: str
    status: str = ""
    details: str = ""


def stage_aperture(stage: Stage, index: int, moment: Moment | None = None) -> Captioned:
    """Return segment `index` with its title and verdict, or what stands in for it."""
    if not stage.segments:
        return _without_segments(stage)
    field, constraints, segment = stage.field, stage.result.constraints, stage.segments[index]
    leaves = Leaves.of_segment(segment, field, constraints)
    title, faults = f"Segment {index + 1:,} of {len(stage.segments):,}", stage.violations(index)
    caption = f"Legal. {count(segment.area, 'bixel')} open, in {rows_of(segment)}."
    if faults:
        caption = fault_sentence(faults)
    details = "\n".join(f"({fault.rule}) {fault.message}" for fault in faults[:MOST_FAULTS_LISTED])
    weight = f"weight {segment.weight}"
    if moment is None or moment.beam_on:
        scene = ApertureScene(field, leaves, fault_bixels(faults), light=BEAM_ON if moment else AT_REST)
        return Captioned(scene, title, caption, f"beam on, {weight}" if moment else weight, details)
    origin = (
        Leaves.of_segment(stage.segments[index - 1], field, constraints) if index else Leaves.retracted(field)
    )
    scene = ApertureScene(field, origin.toward(leaves, moment.glide), light=MOVING)
    return Captioned(scene, title, "The leaves are moving.", "beam off")


def _without_segments(stage: Stage) -> Captioned:
    field = stage.field
    if stage.delivered is None:
        return Captioned(None, "Aperture", "The result file keeps only the total change of this step.")
    if stage.step.segments is None:
        scene = ApertureScene(field, Leaves.retracted(field), light=UNLIT, values=stage.delivered)
        changed = 0 if stage.changed is None else int(stage.changed.sum())
        caption = f"The outlines mark the {count(changed, 'bixel')} that this step changed."
        return Captioned(
            scene,
            "Approximated matrix",
            caption if changed else "This step changed nothing.",
            "no segments yet",
        )
    shut = Leaves.of_segment(Segment(0, ()), field, stage.result.constraints)
    caption = (
        "No segment is left at this step." if field.total else "The field is empty, so nothing is delivered."
    )
    return Captioned(ApertureScene(field, shut), "No segments", caption)
