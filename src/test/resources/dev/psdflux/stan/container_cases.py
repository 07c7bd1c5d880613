"""Writes cases.jsonl in container, algebra and multivariate: python3 container_cases.py

A line is [name, arguments, result]. A value is [kind, array depth, sizes, numbers].
"""

import itertools
import json
from pathlib import Path

import mpmath
import numpy as np
import scipy
from scipy import linalg, sparse, special, stats
from scipy.spatial.distance import cdist

mpmath.mp.dps = 400
random = np.random.default_rng(13)
lines = []


class Typed:
    def __init__(self, kind, depth, x):
        self.kind, self.depth, self.x = kind, depth, np.asarray(x)


def row(x):
    return Typed("ROW_VECTOR", np.ndim(x) - 1, x)


def vectors(x):
    return Typed("VECTOR", 1, x)


def reals(x):
    return Typed("REAL", np.ndim(x), x)


def encode(value):
    """Ints are ints or arrays of them; floats are a real, a vector or a matrix."""
    if not isinstance(value, Typed):
        x = np.asarray(value)
        kind = "INT" if x.dtype.kind == "i" else ["REAL", "VECTOR", "MATRIX"][x.ndim]
        value = Typed(kind, x.ndim if kind == "INT" else 0, x)
    numbers = [float(f"{x:.15g}") for x in value.x.ravel()]
    numbers = [x if np.isfinite(x) else json.dumps(x) for x in numbers]
    return [value.kind, value.depth, value.x.shape, numbers]


def case(name, *rest):
    values = [encode(value) for value in rest]
    lines.append(json.dumps([name, values[:-1], values[-1]], separators=(",", ":")))


def write(package):
    tools = ", ".join(f"{m.__name__} {m.__version__}" for m in (np, scipy, mpmath))
    text = "\n".join([f"# container_cases.py, with {tools}", *lines, ""])
    (Path(__file__).parent / package / "cases.jsonl").write_text(text)
    lines.clear()


def normal(*sizes):
    return random.normal(size=sizes).round(2)


u, v, w = normal(3), normal(3), normal(4)
A, B, C, D = normal(3, 3), normal(3, 4), normal(3, 4), normal(4, 4)
L = np.array([[1.2, 0, 0], [0.4, 0.8, 0], [-0.5, 0.3, 1.5]])
M = np.array([[0.7, 0, 0], [-0.9, 1.3, 0], [0.2, 0.6, 0.9]])
S, W = L @ L.T, M @ M.T
theta, alpha = np.array([0.2, 0.5, 0.3]), np.array([0.6, 2.5, 4.0])
ints, none = np.array([4, -2, 7, 1]), np.zeros(0)


def sizes_and_layouts():
    nested = Typed("MATRIX", 1, [B, C])
    for x, size, dims in ((nested, 2, [2, 3, 4]), (B, 12, [3, 4]), (row(u), 3, [3])):
        case("size", x, size)
        case("dims", x, dims)
        case("num_elements", x, np.prod(dims))
    case("size", 2.5, 1)
    case("rows", row(u), 1)
    case("cols", B, 4)
    flat = B.ravel("F")
    case("to_vector", B, flat)
    case("to_vector", ints, ints * 1.0)
    case("to_row_vector", B, row(flat))
    case("to_array_1d", B, reals(flat))
    case("to_array_1d", reals(B), reals(B.ravel()))
    case("to_array_1d", ints.reshape(2, 2), ints)
    case("to_array_2d", B, reals(B))
    case("to_matrix", reals(B), B)
    case("to_matrix", row(B), B)
    case("to_matrix", u, u[:, None])
    case("to_matrix", row(u), u[None])
    case("to_matrix", B, 2, 6, B.reshape(2, 6, order="F"))
    case("to_matrix", B, 2, 6, 0, flat.reshape(2, 6))
    case("to_matrix", reals(flat), 3, 4, 1, B)
    case("reverse", vectors(B), vectors(B[::-1]))
    case("diagonal", B, np.diag(B))
    case("head", ints, 2, ints[:2])
    case("tail", vectors(B), 2, vectors(B[1:]))
    case("tail", u, 0, none)
    case("segment", row(w), 2, 2, row(w[1:3]))
    case("block", B, 2, 1, 2, 3, B[1:, :3])
    case("sub_col", B, 2, 3, 2, B[1:, 2])
    case("sub_row", B, 3, 2, 2, row(B[2, 1:3]))
    case("row", B, 2, row(B[1]))
    case("col", B, 4, B[:, 3])
    case("append_row", 1.5, u, np.r_[1.5, u])
    case("append_row", u, w, np.r_[u, w])
    case("append_row", B, row(w), np.vstack([B, w]))
    case("append_col", row(u), 2, row(np.r_[u, 2]))
    case("append_col", u, B, np.c_[u, B])
    case("append_array", ints, reals(u), reals(np.r_[ints, u]))
    case("append_array", vectors(np.zeros((0, 0))), vectors(B), vectors(B))


def builders():
    case("rep_vector", 1.5, 2, [1.5, 1.5])
    case("rep_row_vector", 1.5, 2, row([1.5, 1.5]))
    case("rep_matrix", 1.5, 2, 3, np.full((2, 3), 1.5))
    case("rep_matrix", u, 2, np.c_[u, u])
    case("rep_matrix", row(u), 2, [u, u])
    case("rep_array", 3, 2, 1, [[3], [3]])
    case("rep_array", u, 2, vectors([u, u]))
    case("linspaced_vector", 5, -1.0, 2.0, np.linspace(-1, 2, 5))
    case("linspaced_array", 1, -1.0, 2.0, reals([2.0]))
    case("linspaced_int_array", 4, 1, 8, [1, 3, 5, 7])
    case("linspaced_int_array", 5, 1, 2, [1, 1, 1, 2, 2])
    case("linspaced_int_array", 6, 2, 4, [2, 2, 3, 3, 4, 4])
    case("zeros_row_vector", 2, row([0.0, 0.0]))
    case("ones_int_array", 2, [1, 1])
    case("one_hot_vector", 3, 2, np.eye(3)[1])
    case("identity_matrix", 2, np.eye(2))
    case("uniform_simplex", 4, np.full(4, 0.25))
    case("diag_matrix", u, np.diag(u))
    case("add_diag", B, 0.5, B + 0.5 * np.eye(3, 4))
    case("add_diag", A, u, A + np.diag(u))


def reductions():
    for name, empty in dict(sum=0.0, prod=1.0, min=np.inf, max=-np.inf).items():
        case(name, B, getattr(np, name)(B))
        case(name, ints, getattr(np, name)(ints))
        case(name, none, empty)
    case("mean", ints, ints.mean())
    case("variance", B, B.var(ddof=1))
    case("variance", u[:1], 0.0)
    case("sd", reals(w), w.std(ddof=1))
    for x in (w, w - 900, w + 900):
        case("log_sum_exp", x, special.logsumexp(x))
        case("softmax", x, special.softmax(x))
        case("log_softmax", x, special.log_softmax(x))
    case("log_sum_exp", none, -np.inf)
    case("softmax", vectors(B), vectors(special.softmax(B, axis=1)))
    case("log_mix", theta, reals(u), special.logsumexp(u, b=theta))
    case("log_mix", theta, vectors(B.T), special.logsumexp(B.T, 1, theta).sum())
    case("norm1", w, linalg.norm(w, 1))
    case("norm2", w, linalg.norm(w))
    case("distance", u, row(v), linalg.norm(u - v))
    case("squared_distance", u, v, linalg.norm(u - v) ** 2)
    case("cumulative_sum", ints, ints.cumsum())
    case("cumulative_sum", row(w), row(w.cumsum()))
    case("sort_asc", B.ravel(), np.sort(B.ravel()))
    case("sort_desc", row(w), row(-np.sort(-w)))
    case("sort_asc", ints, np.sort(ints))
    case("sort_indices_asc", B.ravel(), np.argsort(B.ravel()) + 1)
    case("sort_indices_desc", w, np.argsort(-w) + 1)
    case("rank", w, 2, (w < w[1]).sum())
    case("quantile", w, 0.3, np.quantile(w, 0.3))
    case("quantile", w, reals([0.0, 0.5, 1]), reals(np.quantile(w, [0, 0.5, 1])))


def products():
    pairs = dict(
        add=np.add, subtract=np.subtract, elt_multiply=np.multiply, elt_divide=np.divide
    )
    for name, f in pairs.items():
        case(name, u, v, f(u, v))
        case(name, 1.5, row(u), row(f(1.5, u)))
        case(name, A, 2, f(A, 2))
    case("minus", ints, -ints)
    case("minus", vectors(B), vectors(-B))
    case("divide", u, 2, u / 2)
    case("transpose", B, B.T)
    case("transpose", u, row(u))
    case("multiply", 1.5, B, 1.5 * B)
    case("multiply", row(u), v, u @ v)
    case("multiply", u, row(w), np.outer(u, w))
    case("multiply", row(u), B, row(u @ B))
    case("multiply", B, w, B @ w)
    case("multiply", L, B, L @ B)
    case("multiply", np.zeros((2, 0)), none, np.zeros(2))
    case("dot_product", u, row(v), u @ v)
    case("dot_self", u, u @ u)
    case("rows_dot_product", B, C, (B * C).sum(1))
    case("rows_dot_product", u, v, u * v)
    case("columns_dot_product", B, C, row((B * C).sum(0)))
    case("rows_dot_self", row(u), [u @ u])
    case("columns_dot_self", B, row((B * B).sum(0)))
    case("crossprod", B, B.T @ B)
    case("tcrossprod", B, B @ B.T)
    case("multiply_lower_tri_self_transpose", B.T, np.tril(B.T) @ np.tril(B.T).T)
    case("diag_pre_multiply", u, B, np.diag(u) @ B)
    case("diag_post_multiply", B, w, B @ np.diag(w))
    case("quad_form", A, u, u @ A @ u)
    case("quad_form", A, B, B.T @ A @ B)
    case("quad_form_sym", S, B, B.T @ S @ B)
    case("quad_form_diag", A, u, np.diag(u) @ A @ np.diag(u))
    case("trace", A, np.trace(A))
    case("trace_dot", B, C.T, np.trace(B @ C.T))
    case("trace_quad_form", A, B, np.trace(B.T @ A @ B))
    case("trace_gen_quad_form", D, A, B, np.trace(D @ B.T @ A @ B))
    case("symmetrize_from_lower_tri", A, np.tril(A) + np.tril(A, -1).T)
    dense = np.array([[0, 1.5, 0, 2], [0, 0, 0, 0], [-3, 0, 0.5, 0]])
    csr = sparse.csr_matrix(dense)
    parts = (csr.data, csr.indices + 1, csr.indptr + 1)
    for name, part in zip("wvu", parts):
        case("csr_extract_" + name, dense, part)
    case("csr_to_dense_matrix", 3, 4, *parts, dense)
    case("csr_matrix_times_vector", 3, 4, *parts, w, dense @ w)


def factorisations():
    for suffix, given, meant in (
        ("", A, A),
        ("_spd", S, S),
        ("_tri_low", S, np.tril(S)),
    ):
        inverse = linalg.inv(meant)
        case("mdivide_left" + suffix, given, u, inverse @ u)
        case("mdivide_left" + suffix, given, B, inverse @ B)
        case("mdivide_right" + suffix, row(u), given, row(u @ inverse))
        case("mdivide_right" + suffix, B.T, given, B.T @ inverse)
    case("cholesky_decompose", S, L)
    case("chol2inv", L, linalg.inv(S))
    case("inverse", A, linalg.inv(A))
    case("inverse_spd", S, linalg.inv(S))
    for x in (A, -A, D):
        case("determinant", x, linalg.det(x))
        case("log_determinant", x, np.linalg.slogdet(x)[1])
    case("determinant", np.zeros((0, 0)), 1.0)
    case("log_determinant_spd", S, np.log(linalg.det(S)))
    values, axes = linalg.eigh(D + D.T)
    case("eigenvalues_sym", D + D.T, values)
    case("eigenvectors_sym", D + D.T, axes * np.sign(axes[0]))
    for x in (A, B, B.T, normal(5, 2)):
        case("singular_values", x, linalg.svdvals(x))
        for name, mode in (("qr_thin_", "economic"), ("qr_", "full")):
            q, r = linalg.qr(x, mode=mode)
            signs = np.ones(len(r))
            signs[: min(x.shape)] = np.sign(np.diag(r))
            case(name + "Q", x, q * signs)
            case(name + "R", x, signs[:, None] * r)
    for x in (A, A / 100, 6 * D, np.array([[-49.0, 24], [-64, 31]])):
        case("matrix_exp", x, linalg.expm(x))
    case("matrix_exp_multiply", A, B, linalg.expm(A) @ B)
    case("scale_matrix_exp_multiply", 0.3, A, B, linalg.expm(0.3 * A) @ B)
    for n in (0, 1, 6):
        case("matrix_power", A, n, np.linalg.matrix_power(A, n))


def vector_densities():
    many, mvn, mvt = normal(8, 3), stats.multivariate_normal, stats.multivariate_t
    for y, mu in ((u, v), (40 * u, v), (many, v), (u, B.T), (B.T, C.T)):
        left, right = row(y), (mu if mu.ndim == 1 else vectors(mu))
        total = np.sum(mvn(cov=S).logpdf(y - mu))
        case("multi_normal_lpdf", left, right, S, total)
        case("multi_normal_cholesky_lpdf", left, right, L, total)
        case("multi_normal_prec_lpdf", left, right, linalg.inv(S), total)
        total = np.sum(mvt(shape=S, df=3.5).logpdf(y - mu))
        case("multi_student_t_lpdf", left, 3.5, right, S, total)
        case("multi_student_t_cholesky_lpdf", left, 3.5, right, L, total)
    case("multi_student_t_lpdf", u, 1e13, v, S, mvn(v, S).logpdf(u))
    case("multi_normal_lpdf", vectors(np.zeros((0, 3))), v, S, 0.0)
    weights = np.abs(w)
    total = sum(mvn(cov=S / k).logpdf(y) for y, k in zip(B.T, weights))
    case("multi_gp_lpdf", B.T, S, weights, total)
    case("multi_gp_cholesky_lpdf", B.T, L, weights, total)
    other = np.array([0.01, 0.09, 0.9])
    dirichlet = stats.dirichlet(alpha).logpdf
    case("dirichlet_lpdf", theta, alpha, dirichlet(theta))
    both = vectors([theta, other])
    case("dirichlet_lpdf", both, alpha, dirichlet(theta) + dirichlet(other))


def log_jacobian(lower, diagonal):
    """Differentiates the map from a factor's free cells to those of its product."""
    cells = np.tril_indices(len(lower), 0 if diagonal else -1)

    def product(free):
        x = np.zeros(lower.shape, complex)
        x[cells] = free
        if not diagonal:
            x += np.diag(np.sqrt(1 - (x * x).sum(1)))
        return (x @ x.T)[cells]

    steps = 1e-30j * np.eye(len(cells[0]))
    return np.linalg.slogdet([product(lower[cells] + h).imag * 1e30 for h in steps])[1]


def matrix_densities():
    for name, law in (("wishart", stats.wishart), ("inv_wishart", stats.invwishart)):
        for nu, k in ((4.5, 1), (2.2, 6)):
            density = law(nu, S).logpdf(k * k * W)
            case(name + "_lpdf", k * k * W, nu, S, density)
            density += log_jacobian(k * M, True)
            case(name + "_cholesky_lpdf", k * M, nu, L, density)
    for size, eta in itertools.product((2, 3, 4), (0.6, 1.0, 3.5)):
        x = (D @ D.T + np.eye(4))[:size, :size]
        x /= np.sqrt(np.outer(np.diag(x), np.diag(x)))
        # The partial correlations of a vine are independent, each with a beta law.
        volume = sum(
            (size - k) * ((2 * b - 1) * np.log(2) + special.betaln(b, b))
            for k in range(1, size)
            for b in [eta + (size - 1 - k) / 2]
        )
        density = (eta - 1) * np.log(linalg.det(x)) - volume
        case("lkj_corr_lpdf", x, eta, density)
        lower = np.linalg.cholesky(x)
        case("lkj_corr_cholesky_lpdf", lower, eta, density + log_jacobian(lower, False))
    # The 3 by 3 correlation matrices fill a volume of pi^2 / 2.
    case("lkj_corr_lpdf", np.eye(3), 1.0, -np.log(np.pi**2 / 2))


def logistic(x):
    return 1 / (1 + mpmath.exp(-x))


def ordinal(cdf, ks, etas, cuts):
    total = 0
    for k, eta, c in zip(ks, etas, cuts):
        levels = [0, *(cdf(mpmath.mpf(x) - eta) for x in c), 1]
        total += mpmath.log(levels[k] - levels[k - 1])
    return float(total)


def discrete_densities():
    ks, counts, cuts = np.array([3, 1, 2, 3]), [4, 0, 7], np.array([-1.0, 0.2, 1.5])
    case("categorical_lpmf", ks, theta, np.log(theta[ks - 1]).sum())
    case("categorical_logit_lpmf", 2, 400 * u, special.log_softmax(400 * u)[1])
    case("categorical_logit_lpmf", ks, u, special.log_softmax(u)[ks - 1].sum())
    multinomial = stats.multinomial.logpmf
    case("multinomial_lpmf", counts, theta, multinomial(counts, 11, theta))
    case("multinomial_lpmf", counts, [0.4, 0, 0.6], stats.binom.logpmf(4, 11, 0.4))
    case(
        "multinomial_logit_lpmf", counts, u, multinomial(counts, 11, special.softmax(u))
    )
    # Each count, given those before it, is beta-binomial.
    chain = stats.betabinom.logpmf([4, 0], [11, 7], alpha[:2], [6.5, 4]).sum()
    case("dirichlet_multinomial_lpmf", counts, alpha, chain)
    case("dirichlet_multinomial_lpmf", [0, 0, 0], alpha, 0.0)
    for name, cdf in (("logistic", logistic), ("probit", mpmath.ncdf)):
        name = f"ordered_{name}_lpmf"
        for k, eta in itertools.product((1, 2, 4), (-38.0, 0.3, 38.0)):
            case(name, k, eta, cuts, ordinal(cdf, [k], [eta], [cuts]))
        case(name, ks, w, cuts, ordinal(cdf, ks, w, [cuts] * 4))
        case(name, ks, w, vectors(np.sort(B.T)), ordinal(cdf, ks, w, np.sort(B.T)))
    total = ordinal(logistic, ks, u @ B, [cuts] * 4)
    case("ordered_logistic_glm_lpmf", ks, B.T, u, cuts, total)
    logs = special.log_softmax(B.T @ A + u, axis=1)
    case("categorical_logit_glm_lpmf", ks, B.T, u, A, logs[range(4), ks - 1].sum())
    case("categorical_logit_glm_lpmf", 2, B.T, u, A, logs[:, 1].sum())
    case("categorical_logit_glm_lpmf", ks, row(B.T[0]), u, A, logs[0, ks - 1].sum())


def linear_models():
    y, n, bits = np.array([3, 0, 2, 5]), np.array([4, 2, 2, 9]), np.array([1, 0, 0, 1])
    for x, given, a in (
        (B.T, B.T, 0.4),
        (B.T, B.T, w),
        (v, row(v), 0.4),
        (v, row(v), w),
    ):
        eta, parts = x @ u + a, (given, a, u)
        chance, mean = special.expit(eta), np.exp(eta)
        total = stats.norm.logpdf(D[0], eta, 1.3).sum()
        case("normal_id_glm_lpdf", D[0], *parts, 1.3, total)
        total = stats.bernoulli.logpmf(bits, chance).sum()
        case("bernoulli_logit_glm_lpmf", bits, *parts, total)
        total = stats.binom.logpmf(y, n, chance).sum()
        case("binomial_logit_glm_lpmf", y, n, *parts, total)
        case("poisson_log_glm_lpmf", y, *parts, stats.poisson.logpmf(y, mean).sum())
        total = stats.nbinom.logpmf(y, 2.5, 2.5 / (2.5 + mean)).sum()
        case("neg_binomial_2_log_glm_lpmf", y, *parts, 2.5, total)
    total = stats.poisson.logpmf(2, np.exp(u @ B + 0.4)).sum()
    case("poisson_log_glm_lpmf", 2, B.T, 0.4, u, total)


def time_series():
    gamma = np.array([[0.7, 0.3, 0], [0.1, 0.5, 0.4], [0.25, 0.15, 0.6]])
    paths = np.array(list(itertools.product(range(3), repeat=4)))
    joint = theta[paths[:, 0]] * gamma[paths[:, :-1], paths[:, 1:]].prod(1)
    joint *= np.exp(B[paths, range(4)].sum(1))
    case("hmm_marginal", B, gamma, theta, np.log(joint.sum()))
    case("hmm_marginal", B - 900, gamma, theta, np.log(joint.sum()) - 3600)
    chances = [joint @ (paths == k) / joint.sum() for k in range(3)]
    case("hmm_hidden_state_prob", B, gamma, theta, chances)
    # All the observations are one linear map of the first state and the innovations.
    design, y, noise = C[:, :2], normal(2, 3), np.array([[0.9, 0.2], [0.2, 0.5]])
    power = np.linalg.matrix_power
    mix = np.block(
        [
            [design.T @ power(A, max(t - s, 0)) * (s <= t) for s in range(4)]
            for t in (1, 2, 3)
        ]
    )
    for given, meant in ((noise, noise), (np.diag(noise), np.diag(np.diag(noise)))):
        spread = mix @ linalg.block_diag(S, W, W, W) @ mix.T + np.kron(np.eye(3), meant)
        total = stats.multivariate_normal(mix[:, :3] @ u, spread).logpdf(y.ravel("F"))
        case("gaussian_dlm_obs_lpdf", y, design, A, given, W, u, S, total)


def matern(nu):
    def correlation(d):
        z = np.sqrt(2 * nu) * np.maximum(d, 1e-30)
        return 2 ** (1 - nu) / special.gamma(nu) * z**nu * special.kv(nu, z)

    return correlation


def covariances():
    stationary = dict(
        exp_quad=lambda d: np.exp(-d * d / 2),
        exponential=matern(0.5),
        matern32=matern(1.5),
        matern52=matern(2.5),
    )
    for given, x, y in (
        ([reals(u)], u[:, None], u[:, None]),
        ([reals(u), reals(w + 0.125)], u[:, None], w[:, None] + 0.125),
        ([vectors(A)], A, A),
        ([vectors(A), vectors(B.T)], A, B.T),
    ):
        for name, f in stationary.items():
            case(f"gp_{name}_cov", *given, 1.5, 0.8, 2.25 * f(cdist(x, y) / 0.8))
            if x is A:
                expected = 2.25 * f(cdist(x / alpha, y / alpha))
                case(f"gp_{name}_cov", *given, 1.5, reals(alpha), expected)
        periodic = 2.25 * np.exp(-2 * np.sin(np.pi * cdist(x, y) / 1.7) ** 2 / 0.64)
        case("gp_periodic_cov", *given, 1.5, 0.8, 1.7, periodic)
        case("gp_dot_prod_cov", *given, 1.5, 2.25 + x @ y.T)


for package, parts in dict(
    container=(sizes_and_layouts, builders, reductions),
    algebra=(products, factorisations),
    multivariate=(
        vector_densities,
        matrix_densities,
        discrete_densities,
        linear_models,
        time_series,
        covariances,
    ),
).items():
    for part in parts:
        part()
    write(package)
