/* Model predictive control of a double integrator that follows a moving target, with limits on its
 * force and speed. Each step is solved cold, and warm from the step before. Prints, for each
 * horizon: n, the mean number of active constraints, both total times, and the largest difference. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "qpkit.h"

enum { MAX_N = 60, STEPS = 1000 };
static const double PERIOD = 0.1, MAX_FORCE = 1, MAX_SPEED = 0.8, FORCE_WEIGHT = 0.1;

typedef struct answer {
    double x[MAX_N], ineqlin[2 * MAX_N], lower[MAX_N], upper[MAX_N], seconds;
} answer;

/* The effect of force j on the position after step k. */
static double response(int k, int j)
{
    return j <= k ? PERIOD * PERIOD * (k - j + 0.5) : 0;
}

static double now(void)
{
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void solve(const qpkit_qp_problem *problem, answer *a, int is_warm)
{
    qpkit_qp_solution solution = {.size = sizeof solution, .x = a->x, .ineqlin = a->ineqlin,
                                  .lower = a->lower, .upper = a->upper};
    qpkit_qp_info info = {.size = sizeof info};
    qpkit_qp_options options;
    qpkit_qp_options_defaults(&options, sizeof options);
    options.start = is_warm ? &solution : NULL;
    double start = now();
    int32_t code = qpkit_quadprog(problem, &options, NULL, &solution, &info);
    a->seconds += now() - start;
    if (code != QPKIT_OK || info.status != QPKIT_STATUS_SOLVED)
        exit(EXIT_FAILURE);
}

static void run(int n)
{
    static double hessian[MAX_N * MAX_N], speeds[2 * MAX_N * MAX_N];
    double f[MAX_N], b[2 * MAX_N], lb[MAX_N], ub[MAX_N];
    for (int j = 0; j < n; j++) {
        lb[j] = -(ub[j] = MAX_FORCE);
        for (int i = 0; i < n; i++) {
            hessian[i + j * n] = i == j ? FORCE_WEIGHT : 0;
            for (int k = 0; k < n; k++)
                hessian[i + j * n] += response(k, i) * response(k, j);
            speeds[n + i + j * 2 * n] = -(speeds[i + j * 2 * n] = j <= i ? PERIOD : 0);
        }
    }
    qpkit_matrix H = qpkit_dense(n, n, hessian), A = qpkit_dense(2 * n, n, speeds);
    qpkit_qp_problem problem = {.size = sizeof problem, .n = n, .H = &H, .f = f, .A = &A, .b = b, .lb = lb, .ub = ub};

    answer cold = {.seconds = 0}, warm = {.seconds = 0};
    double position = 0, speed = 0, difference = 0, active = 0;
    for (int step = 0; step < STEPS; step++) {
        for (int j = 0; j < n; j++) {
            f[j] = 0;
            for (int k = j; k < n; k++) {
                double target = 2 * sin(0.5 * PERIOD * (step + k + 1));
                f[j] += response(k, j) * (position + (k + 1) * PERIOD * speed - target);
            }
            b[j] = MAX_SPEED - speed;
            b[n + j] = MAX_SPEED + speed;
        }
        solve(&problem, &cold, 0);
        solve(&problem, &warm, step > 0);
        for (int j = 0; j < n; j++) {
            difference = fmax(difference, fabs(cold.x[j] - warm.x[j]));
            active += (cold.lower[j] + cold.upper[j] > 0) + (cold.ineqlin[j] + cold.ineqlin[n + j] > 0);
        }
        position += PERIOD * speed + response(0, 0) * cold.x[0];
        speed += PERIOD * cold.x[0];
    }
    printf("%d %g %g %g %g\n", n, active / STEPS, cold.seconds, warm.seconds, difference);
}

int main(void)
{
    for (int n = 20; n <= MAX_N; n += 20)
        run(n);
    return 0;
}
