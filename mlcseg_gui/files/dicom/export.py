"""Results as a step-and-shoot RT Plan: first as beams in a field's axes, then as DICOM."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mlcseg_gui.core.beam import Beam, Layer, first_row
from mlcseg_gui.core.delivery import Floats
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.leaves import leaf_edges
from mlcseg_gui.core.result import Result
from mlcseg_gui.core.segment import Segment
from mlcseg_gui.files.dicom.plan import Plan, Setup
from mlcseg_gui.files.source import Outgoing


def plan_bytes(items: Sequence[Outgoing]) -> bytes:
    """Return an unapproved RT Plan with a beam for each result.

    A result from a plan's beam keeps that beam's machine, angles and isocentre. The patient is
    named only if all results come from plans of that one patient.
    """
    from mlcseg_gui.files.dicom.encode import ExportedBeam, encode_plan

    if not any(item.result.segments for item in items):
        raise InputError(
            "There are no segments, and an RT Plan needs one. Relax the constraints, or save as .json."
        )
    planned = []
    for result, plan, key, *_ in items:
        if plan and key:
            beam, setup = _beam(result, plan.beams[key]), plan.setups[key]
        else:
            beam, setup = _beam(result, None), Setup()
        planned.append(ExportedBeam(result, beam, setup))
    if len({item.beam.number for item in planned}) < len(planned):
        planned = [item._replace(beam=replace(item.beam, number=k)) for k, item in enumerate(planned, 1)]
    return encode_plan(planned, _shared_identity([item.plan for item in items]))


def _shared_identity(plans: Sequence[Plan | None]) -> Mapping[str, str]:
    identities = [plan.identity if plan else {} for plan in plans]
    return identities[0] if all(identity == identities[0] for identity in identities) else {}


def _beam(result: Result, source: Beam | None) -> Beam:
    """Return two control points for each segment, or for one closed aperture if there is none."""
    field = result.field
    machine_edges, top = _rows(result, source)
    x_edges, shape = np.array(field.x_edges_mm), (len(machine_edges) - 1, field.shape[1])
    segments = result.segments or (Segment(0, (), 0),)
    # Placed on all the machine's rows, so that the pairs outside the field close within reach too.
    edges = [leaf_edges(s._replace(top=s.top + top), result.constraints, shape) for s in segments]
    tips = np.repeat(x_edges[np.array(edges)], 2, axis=0)
    weights = np.repeat(np.cumsum([0, *(segment.weight for segment in segments)]), 2)[1:-1]
    x_jaws = np.tile(x_edges[[0, -1]], (len(tips), 1))
    y_jaws = np.tile([field.y_edges_mm[-1], field.y_edges_mm[0]], (len(tips), 1))
    return Beam(
        source.number if source else 1,
        weights * (field.mu_per_level or 1.0),
        (Layer(machine_edges, tips[..., 0], tips[..., 1]),),
        None if source and source.x_jaws_mm is None else x_jaws,
        None if source and source.y_jaws_mm is None else y_jaws,
        turned=bool(source and source.turned),
        x_edges_mm=x_edges,
    )


def _rows(result: Result, source: Beam | None) -> tuple[Floats, int]:
    """Return the edges of the machine's leaf pairs, and the pair that is the field's first row."""
    edges = result.field.y_edges_mm
    if source is None:
        # DICOM asks for at least three boundaries, so a single row gets a closed pair below it.
        return np.array(edges if len(edges) > 2 else (*edges, 2 * edges[1] - edges[0])), 0
    if len(source.layers) == 1 and (top := first_row(source.y_edges_mm, edges)) is not None:
        return source.y_edges_mm, top
    cause = ", whose leaves are stacked in layers" * (len(source.layers) > 1)
    raise InputError(
        f"The field's rows are not the leaf pairs of the machine of beam {source.number}{cause}, "
        "so no RT Plan can be made for it. Save the result as .json or .csv."
    )
