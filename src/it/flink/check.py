"""Holds what a job committed against the command line's samples: check.py FOLDER CSV."""

import sys
from pathlib import Path

folder, table = map(Path, sys.argv[1:])
expected = [line.split(",") for line in table.read_text().splitlines()[1:]]
rows = [line.split(",") for part in folder.rglob("part-*") for line in part.read_text().splitlines()]

indices = {int(row[0]) for row in rows}
lost = len(set(range(len(expected))) - indices)
repeated = len(rows) - len(indices)
wrong = sum(list(map(float, row[2:])) != list(map(float, expected[int(row[0])])) for row in rows)
redrawn = sum(row[1] != "0" for row in rows)
print(f"{len(rows)} samples: {lost} lost, {repeated} repeated, {wrong} unlike the command line's")
print(f"{redrawn} of them came from restarted subtasks")
if lost or repeated or wrong or not 0 < redrawn < len(rows):
    sys.exit("failed")
