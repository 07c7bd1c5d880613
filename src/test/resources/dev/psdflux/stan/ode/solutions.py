"""Writes reference solutions: python3 solutions.py > solutions.txt"""
import numpy as np
import scipy
from scipy.integrate import solve_ivp


def predators(t, y, a, b, c, d):
    return [y[0] * (a - b * y[1]), y[1] * (d * y[0] - c)]


def robertson(t, y, a, b, c):
    first = b * y[1] * y[2] - a * y[0]
    third = c * y[1] ** 2
    return [first, -first - third, third]


def van_der_pol(t, y, mu):
    return [y[1], mu * (1 - y[0] ** 2) * y[1] - y[0]]


def dose(t, y, rate, half, most):
    given = 15 * rate * np.exp(-rate * t)
    return [given - most * y[0] / (half + y[0])]


CASES = [
    (predators, [30, 4], [0.55, 0.028, 0.8, 0.024], [0.01, 1, 1.1, 7, 20]),
    (robertson, [1, 0, 0], [0.04, 1e4, 3e7], [0.4, 40, 4e5]),
    (robertson, [1, 0, 0], [0.04, 1e4, 3e7], [1e11]),
    (van_der_pol, [2, 0], [1000], [1, 500, 1000, 3000]),
    (van_der_pol, [0.5, 1], [1e5], [3e5]),
    (dose, [0], [0.75, 2.5, 0.5], [0.5, 2, 10]),
]

print("# field | initial state | parameters | times | states,", end=" ")
print(f"from solutions.py with SciPy {scipy.__version__}")
for field, start, args, times in CASES:
    path = solve_ivp(
        field,
        (0, times[-1]),
        start,
        "LSODA",
        times,
        args=args,
        rtol=1e-13,
        atol=1e-16,
    )
    assert path.success
    columns = [start, args, times, path.y.T.ravel()]
    texts = [" ".join(f"{x:.12g}" for x in column) for column in columns]
    print(field.__name__, *texts, sep=" | ")
