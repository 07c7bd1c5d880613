"""Writes functions.txt: python3 functions.py > functions.txt"""

import itertools

import mpmath as mp

mp.mp.dps = 60
INF, NAN = mp.inf, mp.nan


def exact(function):
    """Works with enough digits for a difference of terms as large as 1e300."""
    return mp.workdps(700)(function)


def inv_logit(x):
    return 1 / (1 + mp.exp(-x))


def log_qf(log_p):
    if log_p > -0.5:
        return -log_qf(mp.log(-mp.expm1(log_p)))
    start = -mp.sqrt(-2 * log_p)
    return mp.findroot(lambda z: mp.log(mp.ncdf(z)) - log_p, start)


def owens_t(h, a):
    cuts = sorted({0, abs(a)} | {c for c in (0.05, 0.2, 1, 10, 1e3) if c < abs(a)})
    area = mp.quad(lambda x: mp.exp(-h * h * x * x / 2) / (1 + x * x), cuts)
    return mp.sign(a) * area * mp.exp(-h * h / 2) / (2 * mp.pi)


def inc_beta(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def inv_inc_beta(a, b, p):
    low, high = mp.mpf(-300), mp.mpf(40)
    for _ in range(70):
        middle = (low + high) / 2
        below = inc_beta(a, b, inv_logit(middle)) < p
        low, high = (middle, high) if below else (low, middle)
    return inv_logit(low)


def lmgamma(n, x):
    terms = (mp.loggamma(x - mp.mpf(j) / 2) for j in range(int(n)))
    return n * (n - 1) / 4 * mp.log(mp.pi) + sum(terms)


def each(*values):
    return [(value,) for value in values]


def grid(*axes):
    return list(itertools.product(*axes))


ANY = each(-30.2, -2.6, -0.3, 1e-12, 0.7, 4.1, 35.3)
WIDE = ANY + each(-800, 800)
POSITIVE = each(1e-200, 1e-7, 0.3, 1.7, 12.5, 1e6, 1e100)
UNIT = each(1e-200, 1e-9, 0.2, 0.45, 0.93, 1 - 2**-40)
SIGNED = each(-0.999, -0.4, 1e-12, 0.6)
STEPS = ANY + each(-2.5, 0, 0.49999999999999994, 0.5, 3)
GAMMAS = POSITIVE[1:] + each(-0.3, -5.6, -20.25)
PAIRS = grid((-3.2, 0.4, 7.5), (-1.3, 2.1))
SHAPES = grid((1e-9, 0.4, 3.5, 40.5, 1e5), (1e-7, 0.9, 6.2, 300))
HUGE = [(1e30, 2.5), (1e200, 1e-3), (3e9, 7e9)]
ORDERS = grid((0, 1, 2, -3, 30, 90), (1e-11, 0.02, 1.3, 9.5, 24, 27, 45, 300))
MODIFIED = [(v, x) for v, x in ORDERS if x > 1e-3 or v < 30]
SPECIAL = each(NAN, INF, -INF, 0, 1.5, -2)
NUMBERS = PAIRS + [(NAN, 2), (2, NAN)]

FUNCTIONS = [
    ("exp", mp.exp, ANY),
    ("expm1", mp.expm1, ANY),
    ("exp2", lambda x: 2**x, ANY),
    ("log", mp.log, POSITIVE),
    ("log2", lambda x: mp.log(x, 2), POSITIVE),
    ("log10", mp.log10, POSITIVE),
    ("log1p", mp.log1p, SIGNED),
    ("log1m", lambda x: mp.log1p(-x), SIGNED),
    ("sqrt", mp.sqrt, POSITIVE),
    ("cbrt", lambda x: mp.sign(x) * mp.cbrt(abs(x)), ANY),
    ("abs fabs", abs, ANY),
    ("floor", mp.floor, STEPS),
    ("ceil", mp.ceil, STEPS),
    ("round", lambda x: mp.sign(x) * mp.floor(abs(x) + 0.5), STEPS),
    ("trunc to_int", int, STEPS),
    ("step", lambda x: int(not x < 0), SPECIAL),
    ("int_step", lambda x: int(x > 0), SPECIAL),
    ("is_nan", lambda x: int(mp.isnan(x)), SPECIAL),
    ("is_inf", lambda x: int(mp.isinf(x)), SPECIAL),
    ("square", lambda x: x * x, ANY),
    ("inv", lambda x: 1 / x, ANY),
    ("inv_sqrt", lambda x: x**-0.5, POSITIVE),
    ("inv_square", lambda x: x**-2, ANY),
    *[(f, getattr(mp, f), ANY) for f in "sin cos tan atan sinh cosh tanh".split()],
    *[(f, getattr(mp, f), SIGNED) for f in "asin acos atanh".split()],
    ("asinh", mp.asinh, ANY + each(-1e200)),
    ("acosh", mp.acosh, each(1 + 1e-12, 1.5, 40, 1e200)),
    ("logit", lambda x: mp.log(x / (1 - x)), UNIT),
    ("inv_logit", inv_logit, ANY),
    ("log_inv_logit", lambda x: -mp.log1p(mp.exp(-x)), WIDE),
    ("log1m_inv_logit", lambda x: -mp.log1p(mp.exp(x)), WIDE),
    ("log1p_exp", lambda x: mp.log1p(mp.exp(x)), WIDE),
    ("log1m_exp", lambda x: mp.log(-mp.expm1(x)), each(-50, -1.2, -0.3, -1e-30)),
    ("inv_cloglog", lambda x: -mp.expm1(-mp.exp(x)), ANY),
    ("erf", mp.erf, ANY),
    ("erfc", mp.erfc, ANY + each(25)),
    ("Phi", mp.ncdf, ANY),
    ("Phi_approx", lambda x: inv_logit(0.07056 * x**3 + 1.5976 * x), ANY[1:]),
    ("inv_Phi std_normal_qf", lambda p: log_qf(mp.log(p)), UNIT),
    ("std_normal_log_qf", log_qf, each(-1e8, -900, -3, -0.6, -1e-30)),
    ("inv_erfc", lambda x: -log_qf(mp.log(x / 2)) / mp.sqrt(2), UNIT[:5] + each(1.6)),
    ("lgamma", lambda x: mp.loggamma(x).real, GAMMAS),
    ("tgamma", mp.gamma, ANY + each(6, 170.5)),
    ("digamma", mp.digamma, GAMMAS),
    ("trigamma", lambda x: mp.psi(1, x), GAMMAS),
    ("lambert_w0", mp.lambertw, POSITIVE + each(-0.367879, -0.36, -0.26, -0.24)),
    ("lambert_wm1", lambda x: mp.lambertw(x, -1), each(-0.3678, -0.26, -0.24, -1e-200)),
    ("pow", mp.power, grid((0.3, 7.5), (-1.3, 0.5, 3)) + [(-2, 3)]),
    ("min", min, PAIRS),
    ("max", max, PAIRS),
    ("fmin", lambda *x: min(v for v in x if not mp.isnan(v)), NUMBERS),
    ("fmax", lambda *x: max(v for v in x if not mp.isnan(v)), NUMBERS),
    ("fdim", lambda x, y: max(x - y, 0), PAIRS),
    ("fmod", lambda x, y: x - int(x / y) * y, PAIRS),
    ("hypot", mp.hypot, PAIRS + [(1e200, 3e200)]),
    ("atan2", mp.atan2, PAIRS),
    ("ldexp", lambda x, n: x * 2**n, grid((-0.3, 5), (-4, 0, 30))),
    ("lmultiply multiply_log", lambda x, y: x * mp.log(y), grid((-2, 0, 3), (0.4, 6))),
    ("lmultiply", lambda x, y: 0, [(0, 0)]),
    ("log_sum_exp", lambda x, y: mp.log(mp.e**x + mp.e**y), PAIRS + [(900, 901)]),
    (
        "log_diff_exp",
        lambda x, y: mp.log(mp.exp(x) - mp.exp(y)),
        [(2, 1.5), (-900, -903), (3, -INF), (-INF, -INF), (1, 1)],
    ),
    (
        "log_inv_logit_diff",
        exact(lambda x, y: mp.log(inv_logit(x) - inv_logit(y))),
        [(2, -1.5), (-900, -903), (903, 900), (INF, 1), (1, -INF)],
    ),
    ("binary_log_loss", lambda y, p: -mp.log(p if y else 1 - p), grid((0, 1), (0.3,))),
    ("owens_t", owens_t, grid((0, -0.4, 2.2, 15), (1e-9, -0.6, 1.2, 40, 1e7))),
    ("beta", mp.beta, SHAPES[:-1]),
    ("lbeta", exact(lambda a, b: mp.log(mp.beta(a, b))), SHAPES + HUGE),
    ("gamma_p", lambda a, x: mp.gammainc(a, 0, x, regularized=True), SHAPES[:16]),
    ("gamma_q", lambda a, x: mp.gammainc(a, x, regularized=True), SHAPES[:16]),
    (
        "lchoose binomial_coefficient_log",
        exact(lambda n, k: mp.log(mp.binomial(n, k))),
        [(7, 0), (7, 3), (7, 7), (7, 8), (6.2, 4.5), (2.5, -0.5)] + HUGE[:2],
    ),
    ("choose", mp.binomial, [(0, 0), (5, 2), (3, 4), (33, 16), (60000, 2)]),
    ("falling_factorial", mp.ff, grid((-2.5, 2, 6.3), (0, 1, 4)) + [(6.3, 1.5)]),
    ("rising_factorial", mp.rf, grid((-7, -2.5, -2, 6.3), (0, 1, 5))),
    ("log_falling_factorial", lambda x, n: mp.log(mp.ff(x, n)), [(6.3, 2), (1e20, 3)]),
    ("log_rising_factorial", exact(lambda x, n: mp.log(mp.rf(x, n))), SHAPES + HUGE),
    ("lmgamma", lmgamma, grid((1, 2, 5), (2.7, 30))),
    ("bessel_first_kind", mp.besselj, ORDERS + [(3, -2.5), (1, 1e9), (700, 650)]),
    ("bessel_second_kind", mp.bessely, MODIFIED + [(1, 1e9)]),
    ("modified_bessel_first_kind", mp.besseli, MODIFIED + [(3, -2), (0, 0), (1, 0)]),
    ("modified_bessel_second_kind", mp.besselk, MODIFIED),
    (
        "log_modified_bessel_first_kind",
        lambda v, x: mp.log(mp.besseli(v, x)),
        grid((0, 0.5, 7.3, 39, 2000), (1e-5, 0.8, 35, 41, 5000, 1e30)),
    ),
    ("hypergeometric_1F0", lambda a, z: mp.hyper([a], [], z), [(2.5, 0.3), (-1, -0.6)]),
    ("inc_beta", inc_beta, grid((1e-9, 0.4, 3.5, 90), (0.7, 25), (1e-3, 0.3, 0.97))),
    ("inv_inc_beta", inv_inc_beta, grid((0.4, 30), (0.7, 25), (1e-20, 0.3, 0.97))),
    ("fma", lambda x, y, z: x * y + z, [(2.5, -3, 0.4)]),
    ("if_else", lambda c, x, y: x if c else y, [(0, 2, 3), (1, 2, 3), (-4, 2, NAN)]),
    (
        "log_mix",
        lambda t, x, y: mp.log(t * mp.exp(x) + (1 - t) * mp.exp(y)),
        grid((0, 0.3, 1), (-2, -900), (-1.2, -903)),
    ),
    ("pi", lambda: mp.pi, [()]),
    ("e", lambda: mp.e, [()]),
    ("sqrt2", lambda: mp.sqrt(2), [()]),
    ("log2", lambda: mp.log(2), [()]),
    ("log10", lambda: mp.log(10), [()]),
    ("not_a_number", lambda: NAN, [()]),
    ("positive_infinity", lambda: INF, [()]),
    ("negative_infinity", lambda: -INF, [()]),
    ("machine_precision", lambda: mp.mpf(2) ** -52, [()]),
]


def java(number):
    return repr(float(number)).replace("inf", "Infinity").replace("nan", "NaN")


print(f"# From functions.py, with mpmath {mp.__version__}: name, arguments, value.")
for names, function, points in FUNCTIONS:
    for point in points:
        value = mp.re(function(*map(mp.mpf, point)))
        for name in names.split():
            print(name, *map(java, point), java(value))
