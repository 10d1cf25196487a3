"""The options that commands share, and the one checked Request that their values become."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import click

from mlcseg_gui.core.constraints import PAPER_SETTINGS, PARAMETERS, Constraints, parse_setting
from mlcseg_gui.core.errors import InputError
from mlcseg_gui.core.field import MAX_SIDE, Field
from mlcseg_gui.core.methods import METHODS
from mlcseg_gui.core.options import Budget, Options
from mlcseg_gui.files.source import Sampling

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


@dataclass(frozen=True)
class Request:
    """What the options ask for. None, or nothing in `parameters` and `choice`, means not given.

    `choice` holds --beam, --sheet and --array.
    """

    settings: tuple[str | None, ...]
    parameters: Mapping[str, int]
    options: Options | None
    sampling: Sampling
    choice: Mapping[str, Any]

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
        return cls(settings, parameters, options, Sampling(**sampling), given("beam", "sheet", "array"))

    @property
    def changes_nothing(self) -> bool:
        """Whether a stored result answers the request as it is."""
        asked = self.settings != (None,) or self.parameters or self.options or self.sampling != Sampling()
        return not asked

    def constraints(self, field: Field, setting: str | None, stored: Constraints | None) -> Constraints:
        """Return the constraints for a field: single values over the setting, over stored or default ones."""
        values = {} if stored is None else stored.to_dict()
        values |= {} if setting is None else parse_setting(setting)
        return Constraints.for_shape(field.shape, **(values | dict(self.parameters)))


def _settings(text: str | None) -> tuple[str | None, ...]:
    if text is None:
        return (None,)
    if text.strip().lower() == "all":
        return PAPER_SETTINGS
    settings = tuple(dict.fromkeys(setting.strip() for setting in text.split(",")))
    for setting in settings:
        parse_setting(setting)
    return settings
