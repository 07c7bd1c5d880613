"""Writes distributions.txt: python3 distributions.py > distributions.txt

SciPy's own distributions give the ordinary points, so that they check each
parameterisation. mpmath gives the far tails and the extreme parameters.
"""

import math

import mpmath as mp
import scipy
from scipy import stats
from scipy.special import expit

mp.mp.dps = 50


def skew_laplace(mu, sigma, tau):
    scale = sigma / (2 * math.sqrt(tau * (1 - tau)))
    return stats.laplace_asymmetric(math.sqrt(tau / (1 - tau)), mu, scale)


class VonMises(stats.rv_continuous):
    """SciPy's, counted from -pi wherever the mode is, as Stan's is."""

    def _argcheck(self, mu, kappa):
        return kappa > 0

    def _pdf(self, y, mu, kappa):
        return stats.vonmises.pdf(y, kappa, mu)

    def _cdf(self, y, mu, kappa):
        start = stats.vonmises.cdf(-math.pi, kappa, mu)
        return stats.vonmises.cdf(y, kappa, mu) - start


ORDINARY = [
    ("normal", stats.norm, (0.4, 1.7)),
    ("std_normal", stats.norm, ()),
    ("exp_mod_normal", lambda m, s, r: stats.exponnorm(1 / s / r, m, s), (1, 2, 0.7)),
    ("skew_normal", lambda m, s, a: stats.skewnorm(a, m, s), (0.4, 1.7, 2.5)),
    ("skew_normal", lambda m, s, a: stats.skewnorm(a, m, s), (0.4, 1.7, -0.6)),
    ("student_t", stats.t, (3.5, 0.4, 1.7)),
    ("student_t", stats.t, (0.7, -2, 0.3)),
    ("cauchy", stats.cauchy, (0.4, 1.7)),
    ("double_exponential", stats.laplace, (0.4, 1.7)),
    ("logistic", stats.logistic, (0.4, 1.7)),
    ("gumbel", stats.gumbel_r, (0.4, 1.7)),
    ("skew_double_exponential", skew_laplace, (0.4, 1.7, 0.3)),
    ("lognormal", lambda m, s: stats.lognorm(s, 0, math.exp(m)), (0.4, 0.7)),
    ("chi_square", stats.chi2, (3.5,)),
    ("inv_chi_square", lambda v: stats.invgamma(v / 2, 0, 0.5), (3.5,)),
    (
        "scaled_inv_chi_square",
        lambda v, s: stats.invgamma(v / 2, 0, v * s * s / 2),
        (3.5, 1.7),
    ),
    ("exponential", lambda r: stats.expon(0, 1 / r), (1.7,)),
    ("gamma", lambda a, r: stats.gamma(a, 0, 1 / r), (3.5, 1.7)),
    ("gamma", lambda a, r: stats.gamma(a, 0, 1 / r), (0.4, 0.2)),
    ("inv_gamma", lambda a, s: stats.invgamma(a, 0, s), (3.5, 1.7)),
    ("weibull", lambda a, s: stats.weibull_min(a, 0, s), (2.5, 1.7)),
    ("frechet", lambda a, s: stats.invweibull(a, 0, s), (2.5, 1.7)),
    ("rayleigh", lambda s: stats.rayleigh(0, s), (1.7,)),
    ("loglogistic", lambda s, b: stats.fisk(b, 0, s), (1.7, 2.5)),
    ("pareto", lambda m, a: stats.pareto(a, 0, m), (1.7, 2.5)),
    ("pareto_type_2", lambda m, s, a: stats.lomax(a, m, s), (0.4, 1.7, 2.5)),
    ("beta", stats.beta, (2.5, 4.2)),
    ("beta", stats.beta, (0.6, 0.8)),
    ("beta_proportion", lambda m, k: stats.beta(m * k, (1 - m) * k), (0.3, 7)),
    ("von_mises", VonMises(a=-math.pi, b=math.pi), (0.4, 2.5)),
    ("von_mises", VonMises(a=-math.pi, b=math.pi), (-8.5, 0.6)),
    ("uniform", lambda a, b: stats.uniform(a, b - a), (-0.4, 1.7)),
    ("bernoulli", stats.bernoulli, (0.3,)),
    ("bernoulli_logit", lambda x: stats.bernoulli(expit(x)), (-0.7,)),
    ("binomial", stats.binom, (12, 0.3)),
    ("binomial", stats.binom, (500, 0.8)),
    ("binomial_logit", lambda n, x: stats.binom(n, expit(x)), (12, -0.7)),
    ("beta_binomial", stats.betabinom, (12, 2.5, 4.2)),
    ("hypergeometric", lambda n, a, b: stats.hypergeom(a + b, a, n), (12, 9, 17)),
    ("hypergeometric", lambda n, a, b: stats.hypergeom(a + b, a, n), (40, 50, 8)),
    ("discrete_range", lambda a, b: stats.randint(a, b + 1), (-2, 7)),
    ("neg_binomial", lambda a, b: stats.nbinom(a, b / (1 + b)), (3.5, 0.7)),
    ("neg_binomial_2", lambda m, k: stats.nbinom(k, k / (m + k)), (6.5, 1.7)),
    (
        "neg_binomial_2_log",
        lambda x, k: stats.nbinom(k, k / (math.exp(x) + k)),
        (1.4, 0.7),
    ),
    ("poisson", stats.poisson, (3.5,)),
    ("poisson", stats.poisson, (140.5,)),
    ("poisson_log", lambda x: stats.poisson(math.exp(x)), (1.4,)),
    ("yule_simon", stats.yulesimon, (2.5,)),
]


def outward(log_f, y, end):
    """Integrates exp(log_f) from y to an end, on pieces that double in length."""
    sign = mp.sign(end - y)
    top = log_f(y)
    step = min(abs(end - y), max(abs(y), 1) * 1e-3) * mp.mpf(2) ** -40
    while abs(log_f(y + 2 * sign * step) - top) < 0.5 and 4 * step < abs(end - y):
        step *= 2
    cuts = [y]
    while step < abs(end - y) and log_f(cuts[-1]) > top - 60:
        cuts.append(y + sign * step)
        step *= 2
    if log_f(cuts[-1]) > top - 60:
        cuts.append(end)
    size = abs(cuts[1] - y)
    with mp.workdps(20):
        area = mp.quad(
            mp.workdps(150)(lambda t: mp.exp(log_f(y + sign * size * t) - top)),
            [abs(cut - y) / size for cut in cuts],
            method="gauss-legendre",
        )
    return top + mp.log(area * size)


def lbeta(a, b):
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


def lchoose(n, k):
    return -mp.log(n + 1) - lbeta(k + 1, n - k + 1)


def gamma(y, a, r):
    return a * mp.log(r * y) - r * y - mp.loggamma(a) - mp.log(y)


def student(y, v, m, s):
    kernel = (v + 1) / 2 * mp.log1p(((y - m) / s) ** 2 / v)
    return -kernel - lbeta(v / 2, 0.5) - mp.log(s * mp.sqrt(v))


def modified(y, m, s, r):
    return mp.log(r * mp.ncdf((y - m) / s - r * s)) + r * (m - y + r * s * s / 2)


def negative_binomial(n, m, k):
    ways = mp.loggamma(n + k) - mp.loggamma(k) - mp.loggamma(n + 1)
    return ways + n * mp.log(m / (m + k)) + k * mp.log(k / (m + k))


def extreme(u):
    return u - mp.exp(u)


def logistic(z):
    return -z - 2 * mp.log1p(mp.exp(-z))


DENSITIES = {
    "normal": lambda y, m, s: mp.log(mp.npdf(y, m, s)),
    "std_normal": lambda y: mp.log(mp.npdf(y)),
    "exp_mod_normal": modified,
    "skew_normal": lambda y, m, s, a: mp.log(
        2 * mp.npdf(y, m, s) * mp.ncdf(a * (y - m) / s)
    ),
    "student_t": student,
    "cauchy": lambda y, m, s: student(y, mp.mpf(1), m, s),
    "double_exponential": lambda y, m, s: -abs(y - m) / s - mp.log(2 * s),
    "logistic": lambda y, m, s: logistic((y - m) / s) - mp.log(s),
    "gumbel": lambda y, m, s: extreme((m - y) / s) - mp.log(s),
    "skew_double_exponential": lambda y, m, s, t: mp.log(2 * t * (1 - t) / s)
    - 2 * (y - m) / s * (t - (y < m)),
    "lognormal": lambda y, m, s: mp.log(mp.npdf(mp.log(y), m, s) / y),
    "chi_square": lambda y, v: gamma(y, v / 2, 0.5),
    "inv_chi_square": lambda y, v: gamma(1 / y, v / 2, 0.5) - 2 * mp.log(y),
    "scaled_inv_chi_square": lambda y, v, s: gamma(1 / y, v / 2, v * s * s / 2)
    - 2 * mp.log(y),
    "exponential": lambda y, r: gamma(y, 1, r),
    "gamma": gamma,
    "inv_gamma": lambda y, a, s: gamma(1 / y, a, s) - 2 * mp.log(y),
    "weibull": lambda y, a, s: extreme(a * mp.log(y / s)) + mp.log(a / y),
    "frechet": lambda y, a, s: extreme(a * mp.log(s / y)) + mp.log(a / y),
    "rayleigh": lambda y, s: mp.log(y / s / s) - (y / s) ** 2 / 2,
    "loglogistic": lambda y, s, b: logistic(b * mp.log(y / s)) + mp.log(b / y),
    "pareto": lambda y, m, a: mp.log(a / y) - a * mp.log(y / m),
    "pareto_type_2": lambda y, m, s, a: mp.log(a / s) - (a + 1) * mp.log1p((y - m) / s),
    "beta": lambda y, a, b: (a - 1) * mp.log(y) + (b - 1) * mp.log1p(-y) - lbeta(a, b),
    "beta_proportion": lambda y, m, k: DENSITIES["beta"](y, m * k, (1 - m) * k),
    "von_mises": lambda y, m, k: k * mp.cos(y - m)
    - mp.log(2 * mp.pi * mp.besseli(0, k)),
}
MASSES = {
    "binomial": lambda k, n, p: lchoose(n, k) + k * mp.log(p) + (n - k) * mp.log1p(-p),
    "binomial_logit": lambda k, n, x: lchoose(n, k) + k * x - n * mp.log1p(mp.exp(x)),
    "beta_binomial": lambda k, n, a, b: lchoose(n, k)
    + lbeta(a + k, b + n - k)
    - lbeta(a, b),
    "neg_binomial": lambda n, a, b: negative_binomial(n, a / b, a),
    "neg_binomial_2": negative_binomial,
    "neg_binomial_2_log": lambda n, x, k: negative_binomial(n, mp.exp(x), k),
    "poisson": lambda n, r: n * mp.log(r) - r - mp.loggamma(n + 1),
    "poisson_log": lambda n, x: n * x - mp.exp(x) - mp.loggamma(n + 1),
}

# The outcome and the parameters, and the end of the support on the smaller tail's side.
INF = mp.inf
FAR = [
    ("normal", (-90, 0.4, 1.7), -INF),
    ("std_normal", (50,), INF),
    ("exp_mod_normal", (-90, 1, 2, 0.7), -INF),
    ("exp_mod_normal", (2000, 1, 2, 0.7), INF),
    ("exp_mod_normal", (4, 1, 2, 1e12), INF),
    ("exp_mod_normal", (4, 1, 2, 1e-12), -INF),
    ("exp_mod_normal", (-1e5, 1, 2, 1e-12), -INF),
    ("skew_normal", (-30, 0.4, 1.7, 2.5), -INF),
    ("skew_normal", (90, 0.4, 1.7, 2.5), INF),
    ("skew_normal", (1e-7, 0, 1, 1e6), -INF),
    ("student_t", (-1e60, 9, 0.4, 1.7), -INF),
    ("student_t", (3, 1e30, 0.4, 1.7), INF),
    ("student_t", (1, 1e30, 0.4, 1.7), INF),
    ("student_t", (90, 1e6, 0.4, 1.7), INF),
    ("cauchy", (1e100, 0.4, 1.7), INF),
    ("double_exponential", (2000, 0.4, 1.7), INF),
    ("logistic", (-2000, 0.4, 1.7), -INF),
    ("gumbel", (2000, 0.4, 1.7), INF),
    ("gumbel", (-12, 0.4, 1.7), -INF),
    ("skew_double_exponential", (-2000, 0.4, 1.7, 0.3), -INF),
    ("lognormal", (1e20, 0.4, 0.7), INF),
    ("chi_square", (2000, 3.5), INF),
    ("inv_chi_square", (1e-4, 3.5), 0),
    ("scaled_inv_chi_square", (1e60, 20, 1.7), INF),
    ("exponential", (1e-250, 1e-150), 0),
    ("exponential", (900, 1.7), INF),
    ("gamma", (1e-100, 9, 1.7), 0),
    ("gamma", (900, 0.4, 1.7), INF),
    ("gamma", (0.5, 1e-20, 1), INF),
    ("gamma", (9.99e4, 1e5, 1), 0),
    ("inv_gamma", (1e-3, 3.5, 1.7), 0),
    ("weibull", (1e-100, 9, 1.7), 0),
    ("frechet", (1e100, 9, 1.7), INF),
    ("rayleigh", (1e-200, 1.7), 0),
    ("loglogistic", (1e100, 1.7, 9), INF),
    ("pareto", (1e100, 1.7, 9), INF),
    ("pareto_type_2", (1e-30, 0, 1.7, 9), 0),
    ("beta", (1e-100, 9, 4.2), 0),
    ("beta", (0.9, 2.5, 900), 1),
    ("beta", (0.3, 1e-20, 4), 1),
    ("beta_proportion", (0.01, 0.3, 3000), 0),
    ("von_mises", (-2, 0, 900), -mp.pi),
    ("von_mises", (-2, 0.5, 200), -mp.pi),
    ("von_mises", (3.1, 0, 30), mp.pi),
    ("von_mises", (1e-10, 0, 1e20), mp.pi),
    ("binomial", (3, 2000, 0.6), 0),
    ("binomial", (1990, 2000, 0.3), 2000),
    ("binomial_logit", (3, 12, 900), 0),
    ("beta_binomial", (2, 12, 3e30, 5e30), 0),
    ("beta_binomial", (58, 60, 1e-3, 1e12), 60),
    ("neg_binomial", (900, 3.5, 4), INF),
    ("neg_binomial_2", (3, 6.5, 1e40), 0),
    ("neg_binomial_2", (9, 6.5, 1e40), INF),
    ("neg_binomial_2", (3, 1e30, 20), 0),
    ("neg_binomial_2_log", (3, 1.4, 1e40), 0),
    ("neg_binomial_2_log", (3, 900, 0.7), 0),
    ("poisson", (400, 3.5), INF),
    ("poisson", (3, 2000), 0),
    ("poisson_log", (3, -900), 0),
]

# Huge shapes, at which only the tails keep every digit.
TAILS_ONLY = [
    *[("gamma", (a + z * a**0.5, a, 1), INF) for a in (9e7, 4e8) for z in (0, 1, 7)],
    ("gamma", (9e7 - 50, 9e7, 1), 0),
    ("gamma", (1e20 - 2e10, 1e20, 1), 0),
    *[("beta", (0.25 - d, 2e8, 6e8), 0) for d in (0, 2**-16, 2**-12)],
    ("beta", (0.25 + 2**-20, 9e7, 27e7), 1),
]


def summed(log_f, n, end):
    step, k = (1, n + 1) if end > n else (-1, n)
    terms = [mp.exp(log_f(k))]
    while k != end and terms[-1] > terms[0] * 1e-20:
        k += step
        terms.append(mp.exp(log_f(k)))
    return mp.log(sum(terms))


def show(kind, name, point, *values):
    numbers = [repr(float(x)).replace("inf", "Infinity") for x in (*point, *values)]
    print(kind, name, *numbers[:-3], "=", *numbers[-3:])


def far(kind, name, point, end):
    y, *parameters = map(mp.mpf, point)
    law, add = (MASSES[name], summed) if name in MASSES else (DENSITIES[name], outward)
    tail = add(lambda x: law(x, *parameters), y, end)
    rest = mp.log1p(-mp.exp(tail))
    tails = (rest, tail) if end > y else (tail, rest)
    show(kind, name, point, law(y, *parameters), *tails)


print(f"# From distributions.py: SciPy {scipy.__version__}, mpmath {mp.__version__}.")
print("# Kind, name, outcome, parameters = log density, log cdf, log ccdf.")
for name, make, parameters in ORDINARY:
    law = make(*parameters)
    log_f = law.logpmf if hasattr(law.dist, "logpmf") else law.logpdf
    low, high = law.support()
    inside = sorted(set(law.ppf([0.01, 0.2, 0.55, 0.8, 0.99]).round(9)))
    outside = [y for y in (low - 1, high + 1) if math.isfinite(y)]
    for y in inside + ([] if name == "von_mises" else outside):
        kind = "ordinary" if y in inside else "outside"
        show(kind, name, (y, *parameters), log_f(y), law.logcdf(y), law.logsf(y))
with mp.workdps(150):
    for case in FAR:
        far("far", *case)
    for case in TAILS_ONLY:
        far("tails", *case)
