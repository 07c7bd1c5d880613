"""The stream protocol, over as many connections as it takes."""
import contextlib
import json
import warnings
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._deadline import Deadline
from ._errors import Interrupted, PsdFluxError, PsdFluxWarning
from ._problem import Array, Problem
from ._socket import Endpoint, Socket

_INDEX_BYTES = 8
_FIT_MESSAGES = ("progress", "evaluate")

Message = dict[str, Any]


@dataclass(frozen=True)
class Source:
    """The model to stream. With a report, no model of another report is accepted."""

    model: str | None = None
    problem: Problem | None = None
    report: Message | None = None


@dataclass
class Position:
    """All that an `open` needs to say to continue a stream."""

    seed: int = 0
    start: int = 0
    limit: int | None = 0
    correct: str | None = None
    given: dict[str, float] | None = None


class Session:
    """One stream. Its position moves as the caller takes batches."""

    def __init__(self, endpoint: Endpoint, source: Source, position: Position, credit: int) -> None:
        self.ready: Message = {}
        self._endpoint = endpoint
        self._source = source
        self._position = position
        self._credit = credit
        self._deadline = Deadline(endpoint.timeout)

    def batches(self) -> Generator[Array, None, None]:
        fit = self._source.model is None
        while True:
            try:
                with contextlib.closing(Socket(self._endpoint)) as socket:
                    socket.send(self._open(fit))
                    if self._await_ready(socket, fit):
                        fit = False
                        if (yield from self._read(socket)):
                            return
                    else:
                        fit = True
            except Interrupted as failure:
                if self.ready and self._position.limit == 0:
                    return
                self._deadline.back_off(failure)

    def _open(self, fit: bool) -> str:
        problem = self._source.problem
        what: Message
        what = {"problem": problem.text} if fit and problem else {"model": self._source.model}
        fixed = {"type": "open", "format": "f64", "credit": self._credit}
        return json.dumps({**fixed, **what, **vars(self._position)})

    def _await_ready(self, socket: Socket, fit: bool) -> bool:
        """Returns False if the server has lost the model, and the problem can bring it back."""
        problem = self._source.problem
        fitting = False
        while True:
            left = self._deadline.left
            # One stage of a costly fit can outlast the timeout, and the server limits a fit's time
            # itself. So a fit goes on for as long as the server answers pings.
            seconds = self._endpoint.timeout if fitting else left if fit else self._patience()
            message = self._receive(socket, seconds, probe=fitting)
            if isinstance(message, bytes):
                raise PsdFluxError("internal", "the server sent samples before `ready`")
            kind = message.get("type")
            if kind in _FIT_MESSAGES or (fitting and kind in ("pong", "ready")):
                # The clock stops but is not reset, so a fit that is always cut off still ends.
                fitting, self._deadline.left = True, left
            if kind == "ready":
                self._confirm(message)
                return True
            if kind == "evaluate" and problem:
                values = problem.evaluate(message["points"])
                socket.send(json.dumps({"type": "values", "id": message["id"], "values": values}))
            elif message.get("code") == "unknown-model" and problem and not fit:
                return False
            else:
                _surface(message)

    def _confirm(self, ready: Message) -> None:
        known = self._source
        if known.report is not None and (known.model, known.report) != (
            ready["model"],
            ready["report"],
        ):
            raise PsdFluxError(
                "bad-model",
                f"the server now has another model in place of {known.model},"
                " so the stream cannot resume",
            )
        self.ready = ready

    def _read(self, socket: Socket) -> Generator[Array, None, bool]:
        """Returns False if a change came too late for this connection."""
        owed, given = self._credit, self._position.given
        while True:
            message = self._receive(socket, self._patience())
            if isinstance(message, bytes):
                batch = self._advance(message)
                owed -= len(batch)
                self._deadline.reset()
                yield batch
                if self._position.given != given and self._position.limit != 0:
                    given = self._position.given
                    dropped = self._change(socket)
                    if dropped is None:
                        return False
                    owed -= dropped
                if owed <= self._credit // 2:
                    socket.send(json.dumps({"type": "request", "n": self._credit - owed}))
                    owed = self._credit
            elif message.get("type") != "complete":
                _surface(message)
            elif self._position.limit:
                missing = self._position.limit
                raise PsdFluxError("bad-request", f"the stream ended {missing} samples early")
            else:
                return True

    def _change(self, socket: Socket) -> int | None:
        """Takes the server back to the position, with its new values, and counts the samples that
        had run ahead. Returns None if those reached the end of the stream."""
        change = {"type": "given", "start": self._position.start, "values": self._position.given}
        socket.send(json.dumps(change))
        dropped = 0
        while True:
            message = self._receive(socket, self._patience())
            if isinstance(message, bytes):
                dropped += (len(message) - _INDEX_BYTES) // (8 * len(self.ready["columns"]))
            elif message.get("type") == "complete":
                return None
            elif message.get("type") != "given":
                _surface(message)
            elif any(message.get(key) != value for key, value in change.items()):
                raise PsdFluxError("internal", f"the server answered {change} with {message}")
            else:
                return dropped

    def _advance(self, frame: bytes) -> Array:
        position, columns = self._position, len(self.ready["columns"])
        rows, rest = divmod(len(frame) - _INDEX_BYTES, 8 * columns)
        if rows < 1 or rest or (position.limit is not None and rows > position.limit):
            raise PsdFluxError("internal", f"the server sent a bad frame of {len(frame)} bytes")
        start = int.from_bytes(frame[:_INDEX_BYTES], "little", signed=True)
        if start != position.start:
            raise PsdFluxError(
                "internal", f"the server sent sample {start} in place of {position.start}"
            )
        position.start += rows
        if position.limit is not None:
            position.limit -= rows
        values = np.frombuffer(frame, "<f8", offset=_INDEX_BYTES)
        return values.astype(np.float64).reshape(rows, columns)  # a copy, which is writable

    def _patience(self) -> float:
        # A connection can die without a sign. Half the timeout leaves time to replace it.
        return min(self._deadline.left, self._endpoint.timeout / 2)

    def _receive(self, socket: Socket, seconds: float, probe: bool = False) -> bytes | Message:
        if self._deadline.left <= 0:
            raise Interrupted("the server sent no samples")
        with self._deadline.running():
            data = socket.receive(seconds, probe)
        if data is None:
            return {"type": "pong"}
        if isinstance(data, bytes):
            return data
        with contextlib.suppress(ValueError):
            if isinstance(message := json.loads(data), dict):
                return message
        raise PsdFluxError("internal", "the server sent text that is not a JSON object")


def _surface(message: Message) -> None:
    if message.get("type") == "warning":
        warnings.warn(message["message"], PsdFluxWarning)
    elif message.get("type") == "error":
        if message["code"] in ("busy", "io"):
            raise Interrupted(message["message"], message["code"])
        raise PsdFluxError(message["code"], message["message"])
