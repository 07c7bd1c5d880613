"""The real server and a scripted one, on loopback. src/it/clients sets the environment."""
import asyncio
import contextlib
import json
import os
import re
import socket
import subprocess
import tempfile
import threading
import time
import urllib.request
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import websockets
from numpy.typing import NDArray

FIXTURES = Path(os.environ["FIXTURES"])
TOKEN = "open+sesame/="


def expected(name: str, columns: int = 2) -> NDArray[np.float64]:
    """What the command line wrote."""
    return np.fromfile(FIXTURES / f"{name}.f64", "<f8").reshape(-1, columns)


def wait_until(condition: Callable[[], bool]) -> None:
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("the condition never held")


class Server:
    """`psdflux serve`, which drops a peer that answers no ping for 2 s."""

    def __init__(self, *arguments: str | Path) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self.url = "http://127.0.0.1:0"
        self.start(*arguments)

    def start(self, *arguments: str | Path) -> None:
        """Starts it on the port that it had before."""
        config = Path(self._folder.name, "server.yaml")
        limits = {"pingSeconds": 1, "silenceSeconds": 2}
        config.write_text(json.dumps({"token": TOKEN, "limits": limits}))
        port = self.url.rpartition(":")[2]
        self._process = subprocess.Popen(
            [os.environ["PSDFLUX"], "serve", "--config", config, "--port", port, *arguments],
            stdout=subprocess.PIPE,
            text=True,
        )
        assert self._process.stdout
        with self._process.stdout as output:
            self.url = output.readline().split()[-1]

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._folder.cleanup()

    def call(self, method: str, path: str) -> str:
        headers = {"Authorization": f"Bearer {TOKEN}"}
        request = urllib.request.Request(self.url + path, method=method, headers=headers)
        with urllib.request.urlopen(request) as answer:
            return answer.read().decode()

    def metric(self, name: str) -> float:
        lines = re.findall(rf"(?m)^{name}\b.* (\S+)$", self.call("GET", "/metrics"))
        return sum(map(float, lines))


@contextlib.contextmanager
def _serving(start: Callable[[socket.socket], Any]) -> Iterator[str]:
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    stop = threading.Event()

    async def run() -> None:
        async with await start(listener):
            await asyncio.to_thread(stop.wait)

    thread = threading.Thread(target=asyncio.run, args=(run(),))
    thread.start()
    try:
        yield url
    finally:
        stop.set()
        thread.join()


def scripted(script: Callable[[Any], Awaitable[None]]) -> contextlib.AbstractContextManager[str]:
    """Runs the script for each stream. A look-up of a model gets a proper answer."""

    async def handle(connection: Any) -> None:
        with contextlib.suppress(websockets.ConnectionClosed):
            request = json.loads(await connection.recv())
            if request["limit"] == 0 and "model" in request:
                await say(connection, **READY)
                await say(connection, type="complete")
            else:
                await script(connection)
            await connection.close()

    return _serving(lambda listener: websockets.serve(handle, sock=listener))


READY = {"type": "ready", "model": "m", "variables": ["x"], "columns": ["x"], "report": {}}


async def say(connection: Any, **message: object) -> None:
    await connection.send(json.dumps(message))


def flaky_proxy(url: str, after: int, stall: bool) -> contextlib.AbstractContextManager[str]:
    """Cuts each connection after so many bytes from the server, or lets it go silent there."""

    async def copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, left: int) -> None:
        with contextlib.suppress(OSError):
            while left and (data := await reader.read(left)):
                writer.write(data)
                left -= len(data)
        if left or not stall:
            writer.close()

    async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        back, forth = await asyncio.open_connection("127.0.0.1", int(url.rpartition(":")[2]))
        with contextlib.closing(writer), contextlib.closing(forth):
            with contextlib.suppress(asyncio.CancelledError):
                await asyncio.gather(copy(reader, forth, 2**30), copy(back, writer, after))

    return _serving(lambda listener: asyncio.start_server(handle, sock=listener))
