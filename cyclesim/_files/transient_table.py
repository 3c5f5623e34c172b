"""A [transient.NAME] table: the arguments of a run in time."""

from collections.abc import Mapping
from typing import Any

from .._errors import InputError, suggestion
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.settings import parse_setting
from .network_writer import pint_text
from .schedules import as_pairs, read_inputs, read_times

_ARGUMENTS = ("until", "times", "outputs", "inputs", "start", "off_design", "tolerance", "max_steps")


def written_transient(sheet: Flowsheet, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Checked, and in the form that a file holds."""
    for key in (key for key in arguments if key not in _ARGUMENTS):
        raise InputError(f"'{key}' is not an argument of a transient.{suggestion(key, _ARGUMENTS)}")
    table = {key: value for key, value in arguments.items() if value is not None}
    if "until" in table or "times" in table:
        read_times(table.get("until"), table.get("times"))
    if "inputs" in table:
        table["inputs"] = {
            path: "free" if one is None else one for path, one in as_pairs(sheet, table["inputs"]).items()
        }
        read_inputs(sheet, table["inputs"])
    if not isinstance(table.get("start", {}), Mapping) or not isinstance(table.get("outputs", []), list | tuple):
        raise InputError("start is a table of paths and values, and outputs is a list of paths.")
    for path, value in table.get("start", {}).items():
        parse_setting(value, sheet.place(path).quantity, f"start: {path}")
    for path in table.get("outputs", ()):
        sheet.place(path)
    if "off_design" in table and str(table["off_design"]) not in sheet.tables:
        frozen_by = str(table["off_design"])
        raise InputError(f"There is no off-design table '{frozen_by}'.{suggestion(frozen_by, sheet.tables)}")
    return {key: _plain(value) for key, value in table.items()}


def _plain(value: Any) -> Any:
    """A copy that has lists for tuples and arrays, and text for pint's quantities."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "units"):
        return pint_text(value)
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
