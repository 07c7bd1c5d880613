"""Prints the mean of 100,000 samples of the model "ring". It needs numpy and websockets."""
import asyncio
import json
import sys

import numpy as np
import websockets


async def main(server):
    async with websockets.connect(server + "/v1/stream") as socket:
        # This library stops reading when we do, so TCP can pace the stream without credit.
        await socket.send(json.dumps({"type": "open", "model": "ring", "seed": 1,
                                      "limit": 100_000, "format": "f64"}))
        blocks = []
        while True:
            frame = await socket.recv()
            if isinstance(frame, bytes):
                blocks.append(np.frombuffer(frame, "<f8", offset=8).reshape(-1, columns))
                continue
            message = json.loads(frame)
            if message["type"] == "ready":
                columns = len(message["columns"])
            elif message["type"] == "error":
                sys.exit(message["message"])
            elif message["type"] == "complete":
                return np.concatenate(blocks)


print(*asyncio.run(main(sys.argv[1] if sys.argv[1:] else "ws://127.0.0.1:8080")).mean(axis=0))
