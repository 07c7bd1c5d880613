"""The client against servers that misbehave."""
import asyncio
import socket
import struct
import unittest
from collections.abc import Awaitable, Callable
from typing import Any

from psdflux import Client, PsdFluxError, PsdFluxWarning
from servers import READY, flaky_proxy, say, scripted


def frame(start: int, *values: float) -> bytes:
    return struct.pack(f"<q{len(values)}d", start, *values)


class FaultTest(unittest.TestCase):
    def assert_fails(self, script: Callable[[Any], Awaitable[None]], pattern: str) -> None:
        with scripted(script) as url:
            model = Client(url, timeout=1).model("m")
            self.assertRaisesRegex(PsdFluxError, pattern, model.sample, 3)

    def test_a_port_that_refuses_and_a_handshake_that_hangs(self) -> None:
        with socket.socket() as mute:
            mute.bind(("127.0.0.1", 0))
            client = Client(f"http://127.0.0.1:{mute.getsockname()[1]}", timeout=0.3)
            self.assertRaisesRegex(PsdFluxError, "^io: gave up after 0.3 s", client.model, "m")
            mute.listen()
            self.assertRaisesRegex(PsdFluxError, "^io: gave up .*not answer", client.model, "m")

    def test_a_silent_server(self) -> None:
        async def script(connection: Any) -> None:
            await say(connection, **READY)
            await connection.wait_closed()

        self.assert_fails(script, "^io: gave up .*did not answer")

    def test_a_server_that_accepts_and_drops(self) -> None:
        self.assert_fails(lambda connection: say(connection, **READY), "^io: gave up")

    def test_a_server_that_stays_busy(self) -> None:
        busy = {"type": "error", "code": "busy", "message": "full"}
        self.assert_fails(lambda connection: say(connection, **busy), "^busy: gave up .*full")

    def test_a_fit_that_is_always_cut_off(self) -> None:
        with scripted(lambda connection: say(connection, type="progress")) as url:
            self.assertRaisesRegex(PsdFluxError, "^io: gave up", Client(url, timeout=0.3).fit, "")

    def test_a_running_fit_may_outlast_the_timeout(self) -> None:
        async def script(connection: Any) -> None:
            await say(connection, type="progress")
            await asyncio.sleep(2.5)
            await say(connection, **READY)
            await say(connection, type="complete")

        with scripted(script) as url:
            self.assertEqual(Client(url, timeout=2).fit("").id, "m")

    def test_a_fit_whose_server_answers_no_ping(self) -> None:
        async def script(connection: Any) -> None:
            await say(connection, type="progress")
            await say(connection, type="padding", text=" " * 1000)
            await connection.wait_closed()

        with scripted(script) as url, flaky_proxy(url, 1000, stall=True) as proxy:
            self.assertRaisesRegex(PsdFluxError, "^io: gave up", Client(proxy, timeout=0.5).fit, "")

    def test_a_stream_that_is_not_the_one_asked_for(self) -> None:
        cases = {
            frame(1, 0.5): "sample 1 in place of 0",
            frame(0, 1, 2, 3, 4): "bad frame",
            frame(0, 1)[:-1]: "bad frame",
            '{"type": "complete"}': "3 samples early",
            "<html>": "not a JSON object",
        }
        for message, pattern in cases.items():

            async def script(connection: Any) -> None:
                await say(connection, **READY)
                await connection.send(message)

            with self.subTest(pattern):
                self.assert_fails(script, pattern)

    def test_warnings_surface_and_unknown_messages_do_not(self) -> None:
        async def script(connection: Any) -> None:
            await say(connection, **READY)
            await say(connection, type="news")
            await say(connection, type="warning", message="careful")
            await connection.send(frame(0, 0.5))

        with scripted(script) as url, self.assertWarnsRegex(PsdFluxWarning, "careful"):
            self.assertEqual(Client(url).model("m").sample(1).tolist(), [[0.5]])
