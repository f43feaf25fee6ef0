"""The projection, the SVR report's method, and gradient projection's rules and searches."""

from functools import cache, partial
from typing import Any

import numpy as np
import numpy.typing as npt
import scipy.sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_svmlight_file

from benches import harness

Array = npt.NDArray[np.float64]
Problem = dict[str, Any]

RULES = "constant bb1 bb2 gvpm dai-fletcher abbmin bb2-face gvpm-face abbmin-face".split()
SEARCHES = ["monotone", "gll", "dai-fletcher"]


@cache
def bandwidth() -> float:
    """The bytes a second that NumPy's BLAS reads, on all cores, from a matrix of 512 MB."""
    matrix, x = np.ones((8000, 8000)), np.ones(8000)
    products = (partial(np.matmul, side, x) for side in (matrix, matrix.T))
    return matrix.nbytes / min(harness.best_time(product, 20)[0] for product in products)


def knapsack_by_sorting(d: Array, c: Array, a: Array, b: float, ub: Array) -> Array:
    """For positive d and a and lower bounds 0: follow a'x along the sorted breakpoints."""
    breaks = np.concatenate([c / a, (c + d * ub) / a])
    order = np.argsort(breaks)
    slopes = np.cumsum(np.concatenate([a * a / d, -a * a / d])[order])
    sums = np.concatenate([[0], np.cumsum(slopes[:-1] * np.diff(breaks[order]))])
    last = np.count_nonzero(sums < b) - 1
    mu = -breaks[order[last]] - (b - sums[last]) / slopes[last]
    return np.asarray(np.clip((-c - mu * a) / d, 0, ub))


def projection() -> None:
    """The least traffic is one pass over the five vectors given and the one returned."""
    titles = ["qpkit ms", "sorting in NumPy ms", "ratio", "difference", "% of bandwidth"]
    harness.header("knapsack", "n", *titles)
    for kind in ("simplex", "weighted"):
        times = []
        for n in (100_000, 1_000_000):
            random = np.random.default_rng(1)
            d, a, ub = np.ones((3, n)) if kind == "simplex" else random.uniform(0.5, 2, (3, n))
            c, b = random.normal(size=n), 1.0 if kind == "simplex" else 0.3 * a @ ub
            script = "[t, x] = best_time(@() qpkit.knapsack(d, c, a, b, lb, ub), 30, 0.5);"
            ours = harness.octave(script, ["t", "x"], d=d, c=c, a=a, b=b, lb=0 * ub, ub=ub)
            peer, x = harness.best_time(partial(knapsack_by_sorting, d, c, a, b, ub), 3)
            difference = float(np.abs(ours["x"] - x).max())
            share = 100 * 6 * x.nbytes / ours["t"] / bandwidth()
            harness.row(kind, n, 1e3 * ours["t"], 1e3 * peer, peer / ours["t"], difference, share)
            times.append(ours["t"] if difference < 1e-8 else np.nan)
        growth = times[1] / times[0]
        claim = f"{kind} projection: ten times the size takes about ten times as long (under 15)"
        harness.target(claim, f"{growth:.1f} times", growth < 15)


def iteration() -> None:
    """An iteration that reads all of a dense H, from the difference of a long and a short run."""
    script = """
        steps = 1:n;
        H = 0.999 .^ abs(steps - steps');
        for k = 1:2
            solve = @() qpkit.gradproj(H, sin(steps'), [], [], [], [], 'AssumeConvex', true, ...
                                       'FinishOnFace', false, 'MaxIterations', limits(k));
            [seconds(k), ~, ~, ~, output] = best_time(solve, 5, 4);
            products(k) = output.products;
        end
        each = diff(seconds) / diff(products);
    """
    print(f"NumPy reads {bandwidth() / 1e9:.0f} GB/s from memory.\n")
    harness.header("n", "H MB", "ms an iteration", "GB/s", "% of bandwidth")
    for n in (1000, 8000):
        limits = np.array([10.0, 100.0])
        seconds = harness.octave(script, ["each"], n=float(n), limits=limits)["each"]
        rate = 8 * n * n / seconds
        harness.row(n, 8e-6 * n * n, 1e3 * seconds, rate / 1e9, 100 * rate / bandwidth())


def gaussian(points: Array, gamma: float) -> Array:
    return np.asarray(np.exp(-gamma * cdist(points, points, "sqeuclidean")))


def report() -> None:
    housing, energy = (
        np.loadtxt(harness.data(f"svr/{name}.csv"), delimiter=",", skiprows=1)
        for name in ("housing", "energy_community")
    )
    cases = [
        ("Housing, sigma 1000", gaussian(housing[:, :1], 0.5e-6), housing[:, -1], 100.0, 610),
        ("Energy, degree 2", (energy[:, :1] * energy[:, 0] + 1) ** 2, energy[:, -1], 0.01, 353),
    ]
    script = """
        Q = [K -K; -K K]; q = [0.01 - y; 0.01 + y]'; N = numel(q); z = zeros(1, N);
        evalc('[t, sol] = best_time(@() PGM(Q, q, 0.01, C, z, N, 1000, 1e-12));');
        signs = sign(N / 2 + 0.5 - (1:N));
        [~, info] = qpkit_mex('antigradient', Q, q, signs, 0, z, z + C, struct());
        products = info.products;
    """
    harness.header("PGM on", "C", "steps", "the report's", "products", "last value", "ms")
    for name, kernel, y, c, expected in cases:
        ours = harness.octave(script, ["t", "sol", "products"], K=kernel, y=y, C=c)
        values, products = ours["sol"], int(ours["products"])
        steps = len(values) - 1
        harness.row(name, c, steps, expected, products, f"{values[-1]:.9g}", 1e3 * ours["t"])
        close = abs(steps - expected) <= 0.1 * expected
        harness.target(f"PGM, {name}: within 10% of {expected} steps", str(steps), close)
        rises = np.count_nonzero(np.diff(values) > 0)
        harness.target(f"PGM, {name}: the history never rises", f"{rises} rises", rises == 0)
        claim = f"PGM, {name}: one product a step, and one to check the answer"
        harness.target(claim, str(products), products <= steps + 1)


def svm_dual(name: str, gamma: float, c: float) -> Problem:
    """On up to 1000 samples, with the upper half of the classes against the lower."""
    points, labels = load_svmlight_file(str(harness.data(f"svm/{name}")))
    chosen = np.random.default_rng(0).permutation(len(labels))[:1000]
    y = np.where(labels[chosen] > np.median(np.unique(labels)), 1.0, -1.0)
    h = gaussian(points[chosen].toarray(), gamma) * np.outer(y, y)
    return {"H": h, "f": -np.ones(len(y)), "A": y[None, :], "b": 0.0, "lb": 0.0, "ub": c}


def in_box(h: Any, f: Array, lb: Array | float, ub: Array | float) -> Problem:
    return {"H": h, "f": f, "A": np.zeros((0, len(f))), "b": np.zeros(0), "lb": lb, "ub": ub}


def torsion(side: int, twist: float) -> Problem:
    second = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side)) * (side + 1) ** 2
    grid = np.arange(1, side + 1) / (side + 1)
    distance = np.minimum.outer(*2 * [np.minimum(grid, 1 - grid)]).ravel()
    h = scipy.sparse.kronsum(second, second, "csc")
    return in_box(h, np.full(side * side, -twist), -distance, distance)


def random_box(n: int, condition: float) -> Problem:
    random = np.random.default_rng(n)
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    h = basis * np.geomspace(1 / condition, 1, n) @ basis.T
    return in_box((h + h.T) / 2, random.uniform(-0.02, 0.02, n), -1.0, 1.0)


def rules() -> None:
    families = {
        "SVM": [
            svm_dual("heart_scale", 1 / 13, 10.0),
            svm_dual("a9a", 0.05, 1.0),
            svm_dual("w8a", 0.05, 5.0),
            svm_dual("usps", 1 / 128, 10.0),
        ],
        "box": [torsion(60, 5.0), torsion(80, 20.0), random_box(500, 1e3), random_box(800, 1e5)],
    }
    methods = [(rule, search) for rule in RULES for search in SEARCHES]
    names = np.array(methods, dtype=object)
    # For each family and method: products and seconds with projected steps alone, then with faces.
    means, unsolved = {}, {}
    for family, problems in families.items():
        script = "[costs, solved] = gradproj_costs(problems, names);"
        given = np.array(problems, dtype=object)
        ours = harness.octave(script, ["costs", "solved"], problems=given, names=names)
        means[family] = np.exp(np.log(ours["costs"]).mean(axis=0))
        unsolved[family] = (ours["solved"] == 0).any(axis=0)

    def cell(family: str, method: int, face: int) -> str:
        products, seconds = means[family][method, face]
        return f"{'>' * int(unsolved[family][method, face])}{products:.0f} / {1e3 * seconds:.1f}"

    columns = [(family, face) for face in (0, 1) for family in families]
    titles = (family + ", with faces" * face for family, face in columns)
    print("Geometric means of products / milliseconds; > marks a problem left unsolved.\n")
    harness.header("step rule", "line search", *titles)
    for index, method in enumerate(methods):
        harness.row(*method, *(cell(family, index, face) for family, face in columns))

    overall = np.exp(np.log(np.stack(list(means.values()))).mean(axis=(0, 2)))
    default = methods.index(("gvpm-face", "monotone"))
    ratios = overall[default] / overall.min(axis=0)
    failed = any(family[default].any() for family in unsolved.values())
    harness.target(
        "the default method is within 10% of the best, over the four columns",
        f"{ratios[0]:.2f} times the products, {ratios[1]:.2f} times the time",
        ratios.max() <= 1.1 and not failed,
    )


PARTS = [projection, iteration, report, rules]
