"""Problems, whose density may be a Python callable."""
import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import PsdFluxError

Array = NDArray[np.float64]

_DENSITY_KEYS = ("logDensity", "density", "sqrtDensity")


class Problem:
    """A problem as text, fixed now so that sending it again gives the same model."""

    def __init__(self, problem: str | Mapping[str, Any]) -> None:
        self._density: Callable[[Array], ArrayLike] | None = None
        if isinstance(problem, str):
            self.text = problem
            return
        if not isinstance(problem, Mapping):
            kind = type(problem).__name__
            raise PsdFluxError("bad-problem", f"a problem is YAML text or a dict, not a {kind}")
        fields = dict(problem)
        for key in _DENSITY_KEYS:
            if callable(fields.get(key)):
                self._density, fields[key] = fields[key], {"remote": True}
        self.text = json.dumps(fields, default=_plain, ensure_ascii=False)

    def evaluate(self, points: list[list[float]]) -> list[float | None]:
        """Answers an `evaluate` message. What the callable raises passes through."""
        if self._density is None:
            raise PsdFluxError(
                "bad-problem", "give a remote density as a callable, under a dict's logDensity"
            )
        answer = self._density(np.array(points, dtype=np.float64))
        values = np.asarray(answer)
        if values.shape != (len(points),) or values.dtype.kind not in "fiub":
            raise PsdFluxError(
                "bad-density",
                f"the density must give one real number for each of {len(points)} rows,"
                f" but gave shape {values.shape} of {values.dtype}",
            )
        return [None if value == -np.inf else value for value in values.astype(float).tolist()]


def _plain(value: object) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise PsdFluxError("bad-problem", f"a problem cannot hold a {type(value).__name__}")
