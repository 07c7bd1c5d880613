"""Writes the reference values: python3 box_integrals.py > box-integrals.txt"""

import random

import mpmath as mp

mp.mp.dps = 400
INF = float("inf")


def log_integral(etas, centers, roots, low, high):
    total = 0
    for i, first in enumerate(centers):
        for j, second in enumerate(centers):
            term = mp.fsum(mp.mpf(root[i]) * root[j] for root in roots)
            for eta, x, y, a, b in zip(etas, first, second, low, high):
                middle, scale = (mp.mpf(x) + y) / 2, mp.sqrt(2 * mp.mpf(eta))
                near, far = (a - middle) * scale, (b - middle) * scale
                if far < 0:
                    near, far = -far, -near
                term *= mp.exp(-eta * (mp.mpf(x) - y) ** 2 / 2)
                term *= mp.sqrt(mp.pi) / (2 * scale) * (mp.erfc(near) - mp.erfc(far))
            total += term
    return mp.log(total)


def text(numbers):
    return " ".join(repr(float(x)).replace("inf", "Infinity") for x in numbers)


INTERVALS = {
    "whole space": (-INF, INF),
    "half space": (0.3, INF),
    "plain": (-0.7, 1.1),
    "narrow": (0.4, 0.55),
    "tiny": (0.3, 0.3 + 1e-13),
    "tiny at zero": (-1e-150, 2e-150),
    "tail": (6, 7),
    "far tail": (-INF, -40),
    "tiny in a far tail": (25, 25 + 1e-9),
}

random.seed(1)
print(f"# Made by box_integrals.py with mpmath {mp.__version__}.")
print("# name; etas; centers; roots; lower corner; upper corner; log integral")
for d, m, rank, shift, scale in [(1, 1, 1, 0, 1), (2, 4, 1, 0, 1), (3, 3, 2, 0, 1e-120), (2, 3, 1, 1e6, 1)]:
    etas = [random.uniform(0.5, 4) / scale**2 for _ in range(d)]
    centers = [[shift + scale * random.uniform(-1, 1) for _ in range(d)] for _ in range(m)]
    roots = [[random.uniform(-0.5, 1) for _ in range(m)] for _ in range(rank)]
    for name, (a, b) in INTERVALS.items():
        low, high = [shift + scale * a] * d, [shift + scale * b] * d
        if d > 1:
            low[0], high[0] = shift - scale, shift + scale / 2
        if low[-1] < high[-1]:
            value = log_integral(etas, centers, roots, low, high)
            fields = [etas, sum(centers, []), sum(roots, []), low, high, [value]]
            print("; ".join([f"{name}, d={d}"] + [text(field) for field in fields]))
