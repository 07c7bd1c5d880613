"""Lends the density in skew.py to a server, and prints the mean of 100,000 samples."""
import asyncio
import json
import sys

import numpy as np
import websockets

from skew import log_density

PROBLEM = {"variables": {"x": [None, None], "y": [None, None]}, "logDensity": {"remote": True}}


async def main(server):
    async with websockets.connect(server + "/v1/stream") as socket:
        await socket.send(json.dumps({"type": "open", "problem": PROBLEM, "seed": 1, "limit": 100_000}))
        rows = []
        while True:
            message = json.loads(await socket.recv())
            if message["type"] == "evaluate":
                logs = log_density(*np.transpose(message["points"]))
                values = [None if log == -np.inf else log for log in logs]
                await socket.send(json.dumps({"type": "values", "id": message["id"], "values": values}))
            elif message["type"] == "ready":
                print("fit:", message["report"]["status"], file=sys.stderr)
            elif message["type"] == "samples":
                rows += message["values"]
            elif message["type"] == "error":
                sys.exit(message["message"])
            elif message["type"] == "complete":
                return np.array(rows)


print(*asyncio.run(main(sys.argv[1] if sys.argv[1:] else "ws://127.0.0.1:8080")).mean(axis=0))
