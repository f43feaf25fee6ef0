"""Support vector machines beside LIBSVM and scikit-learn-intelex, and on MPI ranks."""

import os
import re
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from benches import harness

PROGRAM = harness.ROOT / "target/release/qpkit-pgpdt"
CACHE_MEGABYTES = 1000
# svm-predict is slow, and whether it reads a model shows on a part of the test set.
CROSS_READ_ROWS = 1000
# Two regressions at the tolerance 1e-3 count as equal where they are this close.
SAME_VALUE = 1e-2
LOCAL_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_ess_singleton_isolated": "1",
}


@dataclass(frozen=True)
class Case:
    file: Path
    cost: float
    gamma: float | None  # None is the linear kernel.
    regression: bool = False

    @property
    def flags(self) -> str:
        kernel = "-t 0" if self.gamma is None else f"-g {self.gamma}"
        return f"-s {3 * self.regression} -c {self.cost} {kernel} -m {CACHE_MEGABYTES}"

    @property
    def test_file(self) -> Path:
        test = Path(f"{self.file}.t")
        return test if test.exists() else self.file


def five_sets() -> list[Case]:
    folder = harness.data("svm")
    return [
        Case(folder / "a9a", 1, 0.05),
        Case(folder / "w8a", 5, 0.05),
        Case(folder / "usps", 10, 1 / 128),
        Case(folder / "letter.scale", 16, 2),
        Case(folder / "cpusmall", 10, 1e-11, regression=True),
    ]


def run(*command: object) -> str:
    words, environment = [str(word) for word in command], {**os.environ, **LOCAL_MPI}
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout


def time_libsvm(case: Case, model: Path) -> tuple[float, float]:
    """The seconds of svm-train, which include reading the file, and its summed objective."""
    start = time.perf_counter()
    log = run("svm-train", *case.flags.split(), case.file, model)
    return time.perf_counter() - start, sum(map(float, re.findall(r"obj = (\S+),", log)))


def time_intelex(case: Case) -> float:
    """In single precision, on dense data unless that is too wide to hold."""
    from sklearnex.svm import SVC, SVR

    x, y = load_svmlight_file(str(case.file), dtype=np.float32)
    x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
    x = x.toarray() if x.shape[1] < 1000 else x
    kernel = {"kernel": "linear"} if case.gamma is None else {"gamma": case.gamma}
    machine = (SVR if case.regression else SVC)(C=case.cost, cache_size=CACHE_MEGABYTES, **kernel)
    return harness.best_time(lambda: machine.fit(x, y.astype(np.float32)), repeats=3)[0]


@cache
def product_rate() -> float:
    """The operations a second of NumPy's matrix product, in single precision on all cores."""
    matrix = np.ones((2000, 2000), np.float32)
    return 2 * 2000**3 / harness.best_time(lambda: matrix @ matrix, repeats=20)[0]


TRAIN_AND_PREDICT = """
[y, X] = qpkit.libsvmread(file);
[seconds, model, output] = best_time(@() qpkit.svmtrain(y, X, flags), 3);
[objective, solved] = deal(output.objective, output.exitflag == 1);
rate = 2 * nnz(X) / rows(X) * output.kernelvalues / seconds;
qpkit.savemodel([folder '/ours'], model);
[~, T] = qpkit.libsvmread(test_file);
ours = qpkit.svmpredict([], T, model);
theirs = qpkit.svmpredict([], T, qpkit.loadmodel([folder '/theirs']));
"""


def reads_alike(case: Case, folder: Path, results: dict[str, Any]) -> bool:
    """Whether svm-predict and qpkit predict the same with each one's model."""
    head = case.test_file.read_text().splitlines(keepends=True)[:CROSS_READ_ROWS]
    (folder / "head").write_text("".join(head))
    alike = True
    for name in ("ours", "theirs"):
        run("svm-predict", folder / "head", folder / name, folder / "predicted")
        predicted = np.loadtxt(folder / "predicted")
        alike &= np.allclose(predicted, results[name][: len(head)], rtol=1e-9, atol=1e-9)
    return alike


def compare(cases: list[Case]) -> list[float]:
    """Print a table, record the targets on answers, and return the speed-ups."""
    print(f"NumPy multiplies matrices at {product_rate() / 1e9:.0f} GFLOP/s.\n")
    titles = ["data", "qpkit s", "LIBSVM s", "intelex s", "speed-up", "% of the product rate"]
    harness.header(*titles, "objective differs", "predictions equal %", "models read alike")
    speedups, errors, agreements, all_alike = [], [], [], True
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            libsvm, objective = time_libsvm(case, Path(folder) / "theirs")
            outputs = ["seconds", "objective", "solved", "rate", "ours", "theirs"]
            files = {"file": str(case.file), "test_file": str(case.test_file), "folder": folder}
            ours = harness.octave(TRAIN_AND_PREDICT, outputs, flags=case.flags, **files)
            alike = reads_alike(case, Path(folder), ours)
        intelex = time_intelex(case)
        speedups.append(min(libsvm, intelex) / ours["seconds"])
        errors.append(abs(ours["objective"] / objective - 1) if ours["solved"] else np.inf)
        agreements.append(100 * np.mean(np.abs(ours["ours"] - ours["theirs"]) <= SAME_VALUE))
        all_alike &= alike
        times = (
            ours["seconds"],
            libsvm,
            intelex,
            speedups[-1],
            100 * ours["rate"] / product_rate(),
        )
        harness.row(case.file.name, *times, errors[-1], f"{agreements[-1]:.2f}", alike)
    harness.target("objective within 1e-4 of LIBSVM's", f"{max(errors):.1e}", max(errors) <= 1e-4)
    least = min(agreements)
    harness.target("99.8% of predictions equal LIBSVM's", f"{least:.2f}%", least >= 99.8)
    harness.target("svm-predict and qpkit read each other's models", str(all_alike), all_alike)
    harness.target("slower than no peer", f"{min(speedups):.1f} times", min(speedups) >= 1)
    return speedups


def peers() -> None:
    mean = harness.geometric_mean(compare(five_sets()))
    harness.target("3 times the faster peer in the geometric mean", f"{mean:.1f} times", mean >= 3)


def shapes() -> None:
    """Generated data of other kinds than the five sets."""
    random, count = np.random.default_rng(0), 4000
    frequency = 1 / np.arange(1, 50_001)
    words = random.choice(frequency.size, 80 * count, p=frequency / frequency.sum())
    text = scipy.sparse.csr_matrix((np.full(words.size, 0.1), (np.arange(words.size) // 80, words)))
    hidden = random.normal(size=(count, 12))
    dense = np.tanh(hidden @ random.normal(size=(12, 400)) / 3).round(3)
    low = hidden[:, :6].round(3)
    noisy = hidden[:, 0] * hidden[:, 1] + hidden[:, 2] + 0.3 * random.normal(size=count)
    sets = [
        ("wide text", text, np.sign(text @ random.normal(size=text.shape[1])), 4, 0.5),
        ("400 dense features", dense, np.sign(noisy), 10, 1 / 400),
        ("64 classes", low, (low > 0) @ 2 ** np.arange(6), 10, 0.2),
        ("linear kernel", dense, np.sign(noisy), 0.1, None),
        ("C = 1000", low, np.sign(noisy), 1000, 0.1),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, x, y, _, _ in sets:
            dump_svmlight_file(x, y, f"{folder}/{name}", zero_based=False)
        compare([Case(Path(folder) / name, cost, gamma) for name, _, _, cost, gamma in sets])


def methods() -> None:
    """Why the default is what it is."""
    names = ["gpdt-smo", "gpdt", "smo"]
    script = """
    [y, X] = qpkit.libsvmread(file);
    for k = 1:numel(names)
        train = @() qpkit.svmtrain(y, X, flags, 'Method', names{k});
        [seconds(k), ~, output] = best_time(train, 3, 1);
        assert(output.exitflag == 1);
    end
    """
    harness.header("data", *(f"{name} s" for name in names))
    for case in five_sets():
        inputs = {"file": str(case.file), "flags": case.flags, "names": np.array(names, object)}
        harness.row(case.file.name, *harness.octave(script, ["seconds"], **inputs)["seconds"])


def figures(log: str) -> dict[str, float]:
    """The numbers that qpkit-pgpdt prints."""
    return {name: float(value) for name, value in re.findall(r"(?m)^([a-z ]+): ([-\d.e]+)$", log)}


def copies_of_a9a(copies: int, folder: str) -> Path:
    """Each copy has a small feature of its own, as equal rows would be merged."""
    lines = harness.data("svm/a9a").read_text().splitlines()
    file = Path(folder) / f"a9a x {copies}"
    file.write_text("".join(f"{line} {124 + k}:0.1\n" for k in range(copies) for line in lines))
    return file


def memory() -> None:
    """The peak of the whole process, which reads the file too. Data take 16 bytes an entry."""
    run("make", "-C", harness.ROOT, "pgpdt")
    a9a, usps = harness.data("svm/a9a"), harness.data("svm/usps")
    harness.header("data", "options", "data MB", "peak MB", "limit MB")
    with tempfile.TemporaryDirectory() as folder:
        shares = []
        for file, budget, flags in [
            (a9a, 100, "-g 0.05"),
            (a9a, 100, "-g 0.05 --method smo"),
            (usps, 20, "-s 3 -c 10"),
            (copies_of_a9a(10, folder), 100, "-g 0.05"),
        ]:
            options = [*flags.split(), "-m", budget, "--threads", 0, file, f"{folder}/model"]
            run("time", "-f", "%M", "-o", f"{folder}/peak", PROGRAM, *options)
            peak = int(Path(f"{folder}/peak").read_text()) / 1024
            size = 16 * file.read_text().count(":") / 2**20
            limit = budget + 3 * size + 100
            shares.append(peak / limit)
            harness.row(file.name, f"{flags} -m {budget}", size, peak, limit)
    claim = "peak memory within the cache, 3 times the data and 100 MB"
    harness.target(claim, f"{100 * max(shares):.0f}% of that", max(shares) <= 1)


def scale(file: Path, repeats: int, folder: str) -> float:
    """Print the best of interleaved runs on 1 and 2 ranks, and return the speed-up.

    Two separate runs side by side show what the cores give to work with no serial part.
    """

    def train(count: int, name: str = "model", *placement: object) -> dict[str, float]:
        start = time.perf_counter()
        mpirun = ["mpirun", "--oversubscribe", *placement, "-np", count]
        log = run(*mpirun, PROGRAM, "-c", 1, "-g", 0.05, file, f"{folder}/{count}.{name}")
        return {"wall": time.perf_counter() - start, **figures(log)}

    def side_by_side() -> dict[str, float]:
        with ThreadPoolExecutor() as pool:
            both = pool.map(lambda name: train(1, name, "--bind-to", "none"), "ab")
            return max(both, key=seconds)

    seconds = itemgetter("training seconds")
    runs = [(train(1), train(2), side_by_side()) for _ in range(repeats)]
    one, two, beside = (min(own, key=seconds) for own in zip(*runs, strict=True))
    speedup: float = seconds(one) / seconds(two)
    harness.row(
        file.name,
        *(seconds(one), seconds(two), speedup, 2 * seconds(one) / seconds(beside)),
        one["wall"] / two["wall"],
        100 * (1 - one["kernel seconds"] / seconds(one)),
        *(int(two["iterations"]), two["bytes summed"] / two["iterations"] / 1000),
    )
    train(4)
    same = len({Path(f"{folder}/{count}.model").read_bytes() for count in (1, 2, 4)}) == 1
    harness.target(f"1, 2 and 4 ranks save the same model of {file.name}", str(same), same)
    return speedup


def ranks() -> None:
    """Ranks of one thread. The whole command also starts MPI, reads the data and saves."""
    run("make", "-C", harness.ROOT, "pgpdt")
    titles = [
        "data",
        "1 rank s",
        "2 ranks s",
        "speed-up",
        "of separate runs",
        "of the whole command",
    ]
    harness.header(*titles, "serial %", "rounds", "kB summed a round")
    with tempfile.TemporaryDirectory() as folder:
        speedup = scale(harness.data("svm/a9a"), 9, folder)
        scale(copies_of_a9a(3, folder), 3, folder)
    harness.target("2 ranks train 1.7 times faster on a9a", f"{speedup:.2f} times", speedup >= 1.7)


PARTS = [peers, shapes, methods, memory, ranks]
