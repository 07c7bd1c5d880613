"""A client that gives a psdflux server's samples as NumPy arrays."""
from ._client import Client, Model, Stream
from ._errors import PsdFluxError, PsdFluxWarning

__all__ = ["Client", "Model", "PsdFluxError", "PsdFluxWarning", "Stream"]
