"""A SciPy density. As a program, it answers each line of coordinates with one log density."""
import sys

from scipy import stats


def log_density(x, y):
    return stats.skewnorm.logpdf(x, 4) + stats.logistic.logpdf(y, loc=x)


if __name__ == "__main__":
    for line in sys.stdin:
        print(log_density(*map(float, line.split())), flush=True)
