"""The values of a family's inputs, checked here so that a wrong one does not end a stream."""
import numbers
from collections.abc import Mapping

from ._errors import PsdFluxError

Given = Mapping[str, float]
Ranges = Mapping[str, tuple[float, float]]


def checked(inputs: Ranges, given: Given | None, earlier: Given | None = None) -> dict[str, float]:
    """Returns a value in range for each input. One that is not given keeps its earlier value."""
    if given is not None and not isinstance(given, Mapping):
        raise PsdFluxError("bad-request", f"give a dict of the inputs' values, not {given!r}")
    values = {**(earlier or {}), **(given or {})}
    ranges = {name: f"{name} in [{low}, {high}]" for name, (low, high) in inputs.items()}
    for name, value in values.items():
        if name not in inputs:
            known = f"takes {' and '.join(ranges.values())}" if inputs else "has no inputs"
            raise PsdFluxError("bad-request", f"{name!r} is not an input; the model {known}")
        low, high = inputs[name]
        if not (isinstance(value, numbers.Real) and low <= float(value) <= high):
            raise PsdFluxError(
                "bad-request", f"{name} = {value!r} is out of range; give {ranges[name]}"
            )
    if absent := [text for name, text in ranges.items() if name not in values]:
        raise PsdFluxError("bad-request", f"the model needs a value for {' and '.join(absent)}")
    return {name: float(values[name]) for name in inputs}
