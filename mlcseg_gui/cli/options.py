"""The options that commands share, and the one checked Request that their values become."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import click

from mlcseg_gui.core.constraints import PAPER_SETTINGS, PARAMETERS, Constraints, parse_setting
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import LARGEST_BIXEL_MM, MAX_SIDE, Field
from mlcseg_gui.core.machine import Machine, apply, convert, whole_bixels
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.options import Budget, Options
from mlcseg_gui.files.machines import find_machine
from mlcseg_gui.files.source import Entry, Sampling, Source

Function = TypeVar("Function", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _whole(*names: str, help: str) -> Callable[[Any], Any]:
    return click.option(*names, type=int, metavar="N", help=help)


setting_option = click.option("--setting", metavar="XYZ", help="f, g1 and g2 at once.  [default: 442]")
settings_option = click.option(
    "--setting",
    metavar="XYZ,...",
    help="f, g1 and g2 at once; a list, or 'all' for the paper's twelve.  [default: 442]",
)
parameter_options = _together(
    _whole("--bl", "b_l", help="The last column at which an opening may start."),
    _whole("--br", "b_r", help="The first column at which an opening may end."),
    _whole("--g1", help="The least opening of a row, and overlap of two, in columns."),
    _whole("--g2", help="The least open or covered run down a column, in rows."),
    _whole("--f", help="The least height of a segment, in rows."),
)
machine_options = _together(
    click.option("--machine", metavar="NAME", help="Take the limits from a machine profile, such as paper."),
    click.option("--min-size-mm", metavar="MM[xMM]", help="g1 and f in mm: one size, or width x height."),
)
method_options = _together(
    click.option(
        "--method",
        metavar="NAME",
        type=click.Choice(list(METHODS)),
        help=f"{', '.join(METHODS)}.  [default: paper]",
    ),
    _whole("--max-segments", help="Optimiser: the most segments."),
    _whole("--max-delivery-time", help="Optimiser: the greatest sum of weights."),
    _whole("--min-weight", help="Optimiser: the least weight of a segment."),
    _whole("--min-area", help="Optimiser: the least area of a segment, in bixels."),
    _whole("--seed", help="Optimiser: the same seed gives the same plan.  [default: 0]"),
    click.option("--time-limit", type=float, metavar="S", help="Optimiser: work for this many seconds."),
)
beam_option = _whole("--beam", help="The beam number, in an RT Plan.")
bixel_option = click.option("--bixel-mm", type=float, metavar="MM", help="The width of a column.")
file_options = _together(
    _whole("--levels", help="Scale the field so that this is its maximum."),
    beam_option,
    click.option("--sheet", metavar="NAME", help="The sheet, in a workbook."),
    click.option("--array", metavar="NAME", help="The array, in a NumPy or MATLAB file."),
    click.option("--leaf-mm", type=float, metavar="MM", help="The height of a row."),
    bixel_option,
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each result.")


def output_option(help: str) -> Callable[[Any], Any]:
    return click.option("-o", "--output", "outputs", metavar="PATH", multiple=True, type=Path, help=help)


@dataclass(frozen=True)
class Request:
    """What the options ask for. None, or nothing in `parameters` and `choice`, means not given.

    `choice` holds --beam, --sheet and --array, `method_values` holds --method, --seed and --time-limit, and
    `min_size_mm` is a width and a height.
    """

    settings: tuple[str | None, ...]
    parameters: Mapping[str, int]
    options: Options | None
    sampling: Sampling
    choice: Mapping[str, Any]
    machine: Machine | None
    min_size_mm: tuple[float, float] | None
    method_values: Mapping[str, Any]

    @classmethod
    def from_options(cls, values: Mapping[str, Any]) -> Request:
        """Check all that can be checked without a field. A command may lack any of the options."""

        def given(*names: str) -> dict[str, Any]:
            return {name: values[name] for name in names if values.get(name) is not None}

        settings, parameters = _settings(values.get("setting")), given(*PARAMETERS)
        # What no field allows is said once, here, and not for each file.
        for name, value in parameters.items():
            if value > MAX_SIDE:
                raise InputError(f"{name} is {value}, but no field is larger than {MAX_SIDE}. Lower it.")
        Constraints.for_shape((MAX_SIDE, MAX_SIDE), settings[0] if len(settings) == 1 else None, **parameters)
        sampling = given("levels", "leaf_mm", "bixel_mm")
        Field.from_values([[0]], **sampling)
        budget = given(*(limit.name for limit in dataclasses.fields(Budget)))
        method = given("method", "seed", "time_limit")
        options = Options(budget=Budget(**budget), **method) if budget or method else None
        if budget and method.get("method") != "optimized":
            flag = "--" + next(iter(budget)).replace("_", "-")
            raise InputError(f"Only the optimiser can keep to {flag}. Use it with --method optimized.")
        if values.get("min_size_mm") is not None and settings != (None,):
            raise InputError("--setting and --min-size-mm both give g1 and f. Give one of them.")
        machine = None if values.get("machine") is None else find_machine(values["machine"])
        choice, min_size = given("beam", "sheet", "array"), _min_size(values.get("min_size_mm"))
        return cls(settings, parameters, options, Sampling(**sampling), choice, machine, min_size, method)

    @property
    def changes_nothing(self) -> bool:
        """Whether a stored result answers the request as it is."""
        asked = self.settings != (None,) or self.parameters or self.options or self.sampling != Sampling()
        return not (asked or self.machine or self.min_size_mm)

    def options_over(self, stored: Options) -> Options:
        """Return the options, where --seed or --time-limit alone keeps a stored method and its budget."""
        if self.options is not None and "method" in self.method_values:
            return self.options
        return replace(stored, **self.method_values)

    def field(self, source: Source, entry: Entry) -> Field:
        """Make an entry's field. A machine gives its leaves to a file with none, and may pad the field."""
        machine, sampling = self.machine, self.sampling
        if machine is None:
            return entry.make(sampling)
        if sampling.leaf_mm is None and source.plan is None and entry.stored is None:
            sampling = replace(sampling, leaf_mm=machine.leaf_mm)
        # Other options may override the minimum sizes, so whether they fit is left to `constraints`.
        return apply(Machine(machine.name, machine.leaf_mm, machine.reach_mm), entry.make(sampling))[0]

    def min_sizes(self, field: Field) -> dict[str, int]:
        """Return what --min-size-mm makes of g1 and f on this field's bixels."""
        if self.min_size_mm is None:
            return {}
        width, height = self.min_size_mm
        return {
            "g1": whole_bixels(width, field.column_widths_mm),
            "f": whole_bixels(height, field.row_heights_mm),
        }

    def constraints(self, field: Field, setting: str | None, stored: Constraints | None) -> Constraints:
        """Return a field's constraints.

        Single values override the setting or minimum size, those the machine, and that what is stored.
        """
        usual = {} if stored is None else stored.to_dict()
        given = (self.min_sizes(field) if setting is None else parse_setting(setting)) | dict(self.parameters)
        if self.machine is None and self.min_size_mm is None:
            return Constraints.for_shape(field.shape, **(usual | given))
        if self.machine is not None:
            usual = convert(self.machine, field)[1]
        if usual:  # g2 cannot exceed f, and the one that was not asked for gives way
            usual["f"] = max(usual["f"], given.get("g2", 1))
            usual["g2"] = min(usual["g2"], given.get("f", usual["f"]))
        try:
            return Constraints.for_shape(field.shape, **(usual | given))
        except InputError as error:
            raise InputError(f"With the limits in mm as whole bixels, {error}") from None


def _min_size(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        sizes = [float(size) for size in re.split("[xX×]", text)]
    except ValueError:
        sizes = []
    if len(sizes) not in (1, 2) or not all(0 < size <= LARGEST_BIXEL_MM for size in sizes):
        raise InputError(
            f"--min-size-mm {text!r} is not a size of up to {LARGEST_BIXEL_MM:g} mm. "
            "Give one number, as in 28, or a width and a height, as in 20x30."
        )
    return sizes[0], sizes[-1]


def _settings(text: str | None) -> tuple[str | None, ...]:
    if text is None:
        return (None,)
    if text.strip().lower() == "all":
        return PAPER_SETTINGS
    settings = tuple(dict.fromkeys(setting.strip() for setting in text.split(",")))
    for setting in settings:
        parse_setting(setting)
    return settings
