"""The public API: a client gives models, and a model gives streams."""
import re
import secrets
import urllib.parse
import warnings
from collections.abc import Iterator, Mapping
from ssl import SSLContext
from typing import Any, Literal

import numpy as np

from ._errors import PsdFluxError, PsdFluxWarning
from ._inputs import Given, Ranges, checked
from ._problem import Array, Problem
from ._session import Position, Session, Source
from ._socket import Endpoint

Correction = Literal["reject", "weight"]

_LONG_MAX = 2**63 - 1


class Client:
    """A psdflux server. It holds no connection, and threads may share it.

    A call resumes after a dropped connection, a restart or `busy`. It gives up after waiting
    `timeout` seconds for a sample; a running fit does not count.
    `ssl` sets the certificates to trust.
    """

    def __init__(
        self,
        server: str = "http://127.0.0.1:8080",
        *,
        token: str | None = None,
        timeout: float = 60,
        ssl: SSLContext | None = None,
    ) -> None:
        parts = re.fullmatch(r"(?i)(?:http|ws)(s?)://([^/?#\s][^?#\s]*?)/?", server)
        if not parts or not _has_host(server):
            raise _wrong(f"a server's address looks like http://127.0.0.1:8080, but got {server}")
        if not (isinstance(timeout, (int, float)) and timeout > 0):
            raise _wrong(f"timeout must be a positive number of seconds, but is {timeout!r}")
        if token is not None and not re.fullmatch(r"[ -~]+", token):
            raise _wrong("a token must be printable ASCII, with no line break")
        if ssl is not None and not parts[1]:
            raise _wrong(f"ssl needs an https address, but got {server}")
        url = f"ws{parts[1].lower()}://{parts[2]}/v1/stream"
        self._endpoint: Endpoint = Endpoint(url, token, timeout, ssl)

    def model(self, name: str) -> "Model":
        """Looks up a model by its file's stem or its id."""
        return Model(self._endpoint, Source(model=name))

    def fit(self, problem: str | Mapping[str, Any]) -> "Model":
        """Has the server fit a problem, given as YAML text or as a dict.

        In a dict, `logDensity`, `density` or `sqrtDensity` may be a callable. It gets an array with
        one point in each row, on the calling thread, and returns one value for each. In a family,
        a row has the inputs after the variables.
        """
        return Model(self._endpoint, Source(problem=Problem(problem)))


class Model:
    """A model on a server, with its `id`, `variables` and `report`. Get one from a `Client`.

    A family also has `inputs`, each with its range, and needs their values as `given`.
    """

    def __init__(self, endpoint: Endpoint, source: Source) -> None:
        session = Session(endpoint, source, Position(limit=0), credit=0)
        list(session.batches())
        self.id: str = session.ready["model"]
        self.variables: list[str] = session.ready["variables"]
        self.report: dict[str, Any] = dict(session.ready["report"])
        self.inputs: Ranges = {
            name: (low, high) for name, (low, high) in self.report.get("inputs", {}).items()
        }
        self._endpoint = endpoint
        self._source = Source(self.id, source.problem, session.ready["report"])
        for warning in self.report.get("warnings", []):
            warnings.warn(warning, PsdFluxWarning, stacklevel=3)

    def report_at(self, given: Given) -> dict[str, Any]:
        """Returns a family's report at these values. Its `report` covers the worst value found."""
        position = Position(limit=0, given=checked(self.inputs, given) or None)
        session = Session(self._endpoint, self._source, position, credit=0)
        list(session.batches())
        return dict(session.ready.get("reportAtGiven", session.ready["report"]))

    def sample(
        self,
        n: int,
        *,
        seed: int | None = None,
        start: int = 0,
        correct: Correction | None = None,
        given: Given | None = None,
    ) -> Array:
        """Returns `n` samples, one in each row."""
        n = _whole("n", n, 0)
        with self.stream(seed=seed, start=start, limit=n, correct=correct, given=given) as stream:
            samples = np.empty((n, len(stream.columns)))
            filled = 0
            for batch in stream:
                samples[filled : filled + len(batch)] = batch
                filled += len(batch)
        return samples

    def stream(
        self,
        *,
        seed: int | None = None,
        start: int = 0,
        limit: int | None = None,
        correct: Correction | None = None,
        credit: int = 65_536,
        given: Given | None = None,
    ) -> "Stream":
        """Returns an iterator of batches. The server runs at most `credit` samples ahead of it."""
        position = Position(
            secrets.randbits(53) if seed is None else _whole("seed", seed, -_LONG_MAX - 1),
            _whole("start", start, 0),
            None if limit is None else _whole("limit", limit, 0),
            correct,
            checked(self.inputs, given) or None,
        )
        session = Session(self._endpoint, self._source, position, _whole("credit", credit, 1))
        columns = self.variables + (["logWeight"] if correct == "weight" else [])
        return Stream(session, position, columns, self.inputs)


class Stream(Iterator[Array]):
    """Batches of samples, one sample in each row and one of `columns` in each column.

    It connects at the first batch. Leaving its `with` block, or dropping it, closes the socket.
    """

    def __init__(
        self, session: Session, position: Position, columns: list[str], inputs: Ranges
    ) -> None:
        self.seed = position.seed
        self.columns = columns
        self._position = position
        self._inputs = inputs
        self._wanted = position.given
        self._batches = session.batches()

    @property
    def index(self) -> int:
        """The index of the next sample, which as `start` continues the stream."""
        return self._position.start

    @property
    def given(self) -> dict[str, float]:
        """The values of a family's inputs that the last batch follows."""
        return dict(self._position.given or {})

    def give(self, values: Given) -> int:
        """Changes some or all of a family's inputs, for every batch that is asked for from now on.

        It returns `index`, which is the first sample to follow them unless another thread is
        waiting for a batch.
        """
        self._wanted = checked(self._inputs, values, self._wanted) or None
        return self.index

    def __next__(self) -> Array:
        self._position.given = self._wanted
        return next(self._batches)

    def close(self) -> None:
        self._batches.close()

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def _has_host(server: str) -> bool:
    try:
        address = urllib.parse.urlsplit(server)
        return bool(address.hostname) and address.port != 0
    except ValueError:
        return False


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, (int, np.integer)) and least <= int(value) <= _LONG_MAX:
        return int(value)
    raise _wrong(f"{name} must be an integer from {least} to {_LONG_MAX}, but is {value!r}")


def _wrong(message: str) -> PsdFluxError:
    return PsdFluxError("bad-request", message)
