"""The audits of one plan, for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import click

from mlcseg_gui.cli.table import print_table
from mlcseg_gui.cli.terminal import printable
from mlcseg_gui.core.beam import Floats
from mlcseg_gui.core.check import Audit, Skipped
from mlcseg_gui.core.validator import RULES

MAX_LISTED = 12


def print_audits(audits: Sequence[Audit], skipped: Sequence[Skipped]) -> None:
    """Print a line for each beam. A single beam also gets its grid and its first illegal apertures."""
    if audits:
        print_table([_cells(audit) for audit in audits])
    for beam in skipped:
        click.echo(printable(f"Skipped: {beam.reason}"))
    if len(audits) == 1:
        faults = list(_faults(audits[0]))
        click.echo("\n".join([f"Judged on {audits[0].grid}.", *faults[:MAX_LISTED]]))
        if len(faults) > MAX_LISTED:
            click.echo(f"And {len(faults) - MAX_LISTED} more. List all with --json or -o apertures.csv.")
    if audits:
        click.echo(_summary(audits))


def _cells(audit: Audit) -> dict[str, str]:
    field, limits = audit.field, audit.constraints
    return {
        "Beam": str(audit.beam),
        "Bixels in mm": f"{_sizes(field.row_heights_mm)} × {_sizes(field.column_widths_mm)}",
        "Setting": limits.setting,
        "b_l": "-" if limits.b_l >= field.shape[1] else str(limits.b_l),
        "b_r": "-" if limits.b_r == 1 else str(limits.b_r),
        "Apertures": str(len(audit.apertures)),
        "Illegal": str(sum(not aperture.legal for aperture in audit.apertures)),
        "MU": f"{audit.mu:.1f}",
        "Illegal MU": f"{audit.illegal_share:.1%}",
    }


def _sizes(sizes_mm: Floats) -> str:
    return "–".join(dict.fromkeys(f"{size:.4g}" for size in (sizes_mm.min(), sizes_mm.max())))


def _faults(audit: Audit) -> Iterator[str]:
    for number, aperture in enumerate(audit.apertures, 1):
        if not aperture.legal:
            first, *more = aperture.violations
            pairs = audit.pairs_at_fault(first)
            span = "–".join(dict.fromkeys(map(str, pairs[:1] + pairs[-1:])))
            where = f", leaf pair{'s' * (len(pairs) > 1)} {span}" if pairs else ""
            rest = f" And {len(more)} more." if more else ""
            yield f"Aperture {number}, {aperture.mu:.1f} MU{where}: ({first.rule}) {first.message}{rest}"


def _summary(audits: Sequence[Audit]) -> str:
    broken = [{v.rule for v in aperture.violations} for audit in audits for aperture in audit.apertures]
    counts = Counter(rule for rules in broken for rule in rules)
    if not counts:
        return "Every aperture is legal."
    by_rule = ", ".join(f"{name} {counts[rule]}" for rule, name in RULES.items() if counts[rule])
    hint = "\nList a beam's violations with --beam, or all with --json." * (len(audits) > 1)
    return f"Illegal apertures: {sum(map(bool, broken))} of {len(broken)}. By rule: {by_rule}.{hint}"
