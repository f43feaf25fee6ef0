"""What surrounds the solver: many small calls from an Octave loop, and the generator."""

from benches import harness

SOLVES = 1000


def small_solves() -> None:
    """Model predictive control beside Octave's own `qp`, whose answers must be the same."""
    harness.header("n", "active", "quadprog s", "warm s", "qp s", "qp / quadprog", "difference")
    ratios, differences = [], []
    for n in (20, 40, 60):
        run = harness.octave(f"run = mpc_loop_times({n}, {SOLVES});", ["run"])["run"]
        ratios.append(run["qp"] / run["cold"])
        differences.append(run["difference"])
        harness.row(
            n, run["active"], run["cold"], run["warm"], run["qp"], ratios[-1], differences[-1]
        )
    harness.target(
        f"{SOLVES} MPC solves from an Octave loop are faster than qp",
        f"{min(ratios):.1f} to {max(ratios):.1f} times, answers within {max(differences):.0e}",
        min(ratios) > 1 and all(difference < 1e-6 for difference in differences),
    )


def generator() -> None:
    """genProblem beside the PDIP solve of what it makes."""
    script = """
        [making, p] = best_time(@() genProblem(n, n / 5, density), 3);
        [solving, ~] = best_time(@() PDIP(p, 100, 1e-14, 'ldl'), 2);
        reached = nnz(p.Q) / n^2;
    """
    harness.header("n", "density", "reached", "genProblem s", "PDIP s", "ratio")
    shares, errors = [], []
    for n in (1000, 2000):
        for density in (0.1, 0.4, 1.0):
            outputs = ["making", "solving", "reached"]
            run = harness.octave(script, outputs, n=float(n), density=density)
            shares.append(run["making"] / run["solving"])
            errors.append(abs(run["reached"] / density - 1))
            harness.row(n, density, run["reached"], run["making"], run["solving"], shares[-1])
    harness.target(
        "genProblem takes less time than the solve",
        f"at most {max(shares):.2f} of it, density within {max(errors):.1%}",
        max(shares) < 1 and max(errors) < 0.01,
    )


PARTS = [small_solves, generator]
