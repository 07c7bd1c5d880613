"""A blocking WebSocket."""
import asyncio
import contextlib
import inspect
import queue
import threading
from dataclasses import dataclass, field
from ssl import SSLContext
from typing import Any

import websockets
from websockets.exceptions import ConnectionClosed

from ._errors import Interrupted, PsdFluxError


@dataclass(frozen=True)
class Endpoint:
    """How to reach a server, and how long to keep trying."""

    url: str
    token: str | None = field(repr=False)
    timeout: float
    ssl: SSLContext | None


class Socket:
    """One connection. Its own thread answers pings, however long the caller stays away."""

    def __init__(self, endpoint: Endpoint) -> None:
        # Credit bounds this queue.
        self._inbox: queue.SimpleQueue[str | bytes | Exception | None] = queue.SimpleQueue()
        started = threading.Event()
        threading.Thread(
            target=lambda: asyncio.run(self._run(endpoint, started)), name="psdflux", daemon=True
        ).start()
        started.wait()

    def send(self, text: str | None) -> None:
        """Queues a message, or for None a ping. `receive` reports a failure."""
        with contextlib.suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(self._outbox.put_nowait, text)

    def receive(self, seconds: float, probe: bool) -> str | bytes | None:
        """With `probe` it pings a server that is silent for half the time. A pong gives None."""
        if probe:
            seconds /= 2
            with contextlib.suppress(queue.Empty):
                return self._take(seconds)
            self.send(None)
        try:
            return self._take(seconds)
        except queue.Empty:
            raise Interrupted("the server did not answer") from None

    def close(self) -> None:
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._reader.cancel)

    def _take(self, seconds: float) -> str | bytes | None:
        message = self._inbox.get(timeout=min(seconds, threading.TIMEOUT_MAX))
        if isinstance(message, Exception):
            raise _explain(message) from message
        return message

    async def _run(self, endpoint: Endpoint, started: threading.Event) -> None:
        self._loop = asyncio.get_running_loop()
        self._outbox: asyncio.Queue[str | None] = asyncio.Queue()
        self._reader = asyncio.create_task(self._read(endpoint))
        started.set()
        try:
            await self._reader
        except asyncio.CancelledError:
            return
        except Exception as failure:
            self._inbox.put(failure)

    async def _read(self, endpoint: Endpoint) -> None:
        connection = await _connect(endpoint)
        writer = asyncio.create_task(self._write(connection))
        try:
            while True:
                self._inbox.put(await connection.recv())
        finally:
            writer.cancel()
            # A closing handshake would wait behind unread samples, or for a dead peer.
            connection.transport.abort()

    async def _write(self, connection: Any) -> None:
        with contextlib.suppress(ConnectionClosed):
            while True:
                if (text := await self._outbox.get()) is None:
                    await (await connection.ping())
                    self._inbox.put(None)
                else:
                    await connection.send(text)


def _connect(endpoint: Endpoint) -> Any:
    # websockets 14 changed the class behind this name, and the name of its headers.
    connect: Any = getattr(websockets, "connect")
    renamed = "additional_headers" in inspect.signature(connect).parameters
    options: dict[str, Any] = {}
    if endpoint.token is not None:
        headers = {"Authorization": f"Bearer {endpoint.token}"}
        options["additional_headers" if renamed else "extra_headers"] = headers
    if endpoint.ssl is not None:
        options["ssl"] = endpoint.ssl
    return connect(endpoint.url, compression=None, ping_interval=None, **options)


def _explain(failure: Exception) -> Exception:
    status = getattr(getattr(failure, "response", failure), "status_code", None)
    if status is None:
        return Interrupted(f"the connection failed: {str(failure) or type(failure).__name__}")
    message = f"the server refused the connection with status {status}"
    if status >= 500:
        return Interrupted(message)
    return PsdFluxError("unauthorized" if status in (401, 403) else "bad-request", message)
