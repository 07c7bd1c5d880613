"""Writes the reference values of other spellings: python3 spellings.py > spellings.txt"""
import numpy as np
import scipy
from scipy import special, stats

XS, YS = [4, -1, 2, 0.5, 2], [1, 3, 7, -2, 7]  # the columns of SpellingsTest
ORDER = np.argsort(XS)
CASES = {
    **{f"{name}(x)": getattr(np, name)
       for name in "arcsin arccos arctan arcsinh arctanh radians degrees deg2rad rad2deg".split()},
    **{f"{name}(x)": getattr(special, name)
       for name in "exp10 expit log_expit gamma gammaln psi factorial erfcinv ndtr log_ndtr ndtri"
                   " j0 j1 y0 y1 i0 i1 k0 k1 softplus".split()},
    **{f"{name}({a}, x)": lambda x, f=getattr(special, name), a=a: f(a, x)
       for names, a in (("jv jn yv yn kn iv", 3), ("iv", -3), ("iv kv", -0.5),
                        ("iv kv gammainc gammaincc betaln xlogy", 2.5))
       for name in names.split()},
    **{f"bessel{kind}(x, 2)": lambda x, f=getattr(special, kind.lower() + "v"): f(2, x)
       for kind in "JYIK"},
    **{f"{name}(x, 0.5)": lambda x, f=getattr(np, name): f(x, 0.5)
       for name in "power minimum maximum arctan2 logaddexp".split()},
    **{f"{name}(x)": lambda x, f=f: 1 / f(x) for name, f in dict(
        cot=np.tan, sec=np.cos, csc=np.sin, coth=np.tanh, sech=np.cosh, csch=np.sinh).items()},
    "ln(x)": np.log,
    "log(x, 3)": lambda x: np.emath.logn(3, x),
    "e^x + e": lambda x: np.exp(x) + np.e,
    "arccosh(1 + x)": lambda x: np.arccosh(1 + x),
    "absolute(-x) + ceiling(x)": lambda x: x + np.ceil(x),
    "sign(x - 0.3)": lambda x: np.sign(x - 0.3),
    "heaviside(x - 0.3, 0.5)": lambda x: np.heaviside(x - 0.3, 0.5),
    "clip(x, 0.2, 0.8)": lambda x: np.clip(x, 0.2, 0.8),
    "where(x < 0.5, 1, 2)": lambda x: np.where(x < 0.5, 1, 2),
    "qlogis(x)": special.logit,
    "lfactorial(x)": lambda x: special.gammaln(x + 1),
    "betainc(2, 3.5, x)": lambda x: special.betainc(2, 3.5, x),
    "dnorm(x)": stats.norm.pdf,
    "dnorm(x, 1, 2)": stats.norm(1, 2).pdf,
    "pnorm(x, 1, 2)": stats.norm(1, 2).cdf,
    "normal_lpdf(x | 1, 2)": stats.norm(1, 2).logpdf,
    "normal_lupdf(x | 1, 2)": stats.norm(1, 2).logpdf,
    "std_normal_lpdf(x |)": stats.norm.logpdf,
    "inv_gamma_lpdf(x | 2, 3)": stats.invgamma(2, scale=3).logpdf,
    "mean(xs^2*x)": lambda x: np.mean(np.square(XS) * x),
    "sd(xs + x*ys)": lambda x: np.std(XS + x * np.array(YS), ddof=1),
    "variance(1e9 + xs)*x": lambda x: np.var(XS, ddof=1) * x,
    "interp(5*x - 1, xs, ys)": lambda x: np.interp(5 * x - 1, np.take(XS, ORDER), np.take(YS, ORDER)),
    "interp(9*x - 3, xs, ys, 8, 9)":
        lambda x: np.interp(9 * x - 3, np.take(XS, ORDER), np.take(YS, ORDER), 8, 9),
    "sum(interp(x*xs, xs, ys))":
        lambda x: np.interp(x * np.array(XS), np.take(XS, ORDER), np.take(YS, ORDER)).sum(),
}
print(f"# formula; x; value, from spellings.py with SciPy {scipy.__version__} and NumPy {np.__version__}")
for formula, function in CASES.items():
    for x in (0.1, 0.3, 0.9):
        print(f"{formula}; {x!r}; {float(function(x))!r}")
