/* The knapsack and the two gradient projection methods. */
#include "expect.h"

/* Minimise (3 x1^2 + x2^2 + x3^2)/2 + 2 x3 on the simplex: x = (1/4, 3/4, 0). */
enum { N = 3 };
static const double diagonal[N] = {3, 1, 1}, f[N] = {0, 0, 2}, ones[N] = {1, 1, 1}, zeros[N];
static const int64_t counting[N + 1] = {0, 1, 2, 3};
static qpkit_matrix h, aeq;

static qpkit_gradproj_problem simplex_problem(void)
{
    h = qpkit_sparse(N, N, counting, counting, diagonal);
    aeq = qpkit_dense(1, N, ones);
    return (qpkit_gradproj_problem){.size = sizeof(qpkit_gradproj_problem), .n = N, .H = &h,
                                    .f = f, .Aeq = &aeq, .beq = ones, .lb = zeros};
}

/* Fails once the allowance that `user_data` points at is used up. */
static int32_t multiply(int64_t n, const double *x, double *y, void *user_data)
{
    for (int64_t i = 0; i < n; i++)
        y[i] = diagonal[i] * x[i];
    return --*(int *)user_data < 0;
}

static void knapsack(void)
{
    double x[N] = {0, 0, 2};
    qpkit_knapsack_info info = {.size = sizeof info};
    qpkit_knapsack_options options;
    EXPECT(qpkit_knapsack_options_defaults(&options, sizeof options) == QPKIT_OK);
    EXPECT(qpkit_knapsack(N, diagonal, x, ones, 1, zeros, NULL, &options, NULL, x, &info) ==
           QPKIT_OK);
    EXPECT(info.status == QPKIT_STATUS_SOLVED && x[2] == 0);
    EXPECT_NEAR(x[0], 0.25, 1e-15);
    EXPECT_NEAR(info.mu, -0.75, 1e-15);

    EXPECT(qpkit_knapsack(N, ones, f, ones, -1, zeros, NULL, NULL, NULL, x, &info) == QPKIT_OK);
    EXPECT(info.status == QPKIT_STATUS_INFEASIBLE && isnan(info.mu) && x[1] > 0.7);
    EXPECT(qpkit_knapsack(N, zeros, f, ones, 1, NULL, NULL, NULL, NULL, NULL, &info) == QPKIT_OK);
    EXPECT(info.status == QPKIT_STATUS_UNBOUNDED);
    EXPECT(qpkit_knapsack(0, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL) == QPKIT_OK);
}

static void both_methods(void)
{
    double x[N], eqlin, lower[N];
    qpkit_gradproj_record history[3] = {[2] = {.step = 42}};
    qpkit_gradproj_problem problem = simplex_problem();
    qpkit_gradproj_solution solution = {.size = sizeof solution, .x = x, .eqlin = &eqlin, .lower = lower,
                                    .history = history, .history_capacity = 2};
    qpkit_gradproj_info info = {.size = sizeof info};
    qpkit_antigradient_options options;
    EXPECT(qpkit_antigradient_options_defaults(&options, sizeof options) == QPKIT_OK);
    options.tolerance = 1e-9;
    for (int report = 0; report < 2; report++) {
        EXPECT((report ? qpkit_antigradient(&problem, &options, NULL, &solution, &info)
                       : qpkit_gradproj(&problem, NULL, NULL, &solution, &info)) == QPKIT_OK);
        EXPECT(info.status == QPKIT_STATUS_SOLVED && info.primal_residual < 1e-15 && x[2] == 0);
        EXPECT_NEAR(x[0], 0.25, 1e-8);
        EXPECT_NEAR(eqlin, -0.75, 1e-7);
        EXPECT_NEAR(lower[2], 1.25, 1e-7);
        EXPECT_NEAR(info.objective, 0.375, 1e-14);
        EXPECT(info.records == 2 && history[1].objective < history[0].objective);
        EXPECT(history[2].step == 42);
    }
}

static void product_callback(void)
{
    int allowance = 100;
    qpkit_gradproj_problem problem = simplex_problem();
    qpkit_gradproj_info info = {.size = sizeof info};
    problem.product = multiply, problem.user_data = &allowance;
    EXPECT_REFUSED(qpkit_gradproj(&problem, NULL, NULL, NULL, &info),
                   "exactly one of H and product");
    problem.H = NULL;
    EXPECT(qpkit_gradproj(&problem, NULL, NULL, NULL, &info) == QPKIT_OK);
    EXPECT(info.status == QPKIT_STATUS_STATIONARY && info.products == 100 - allowance);
    EXPECT_NEAR(info.objective, 0.375, 1e-14);
    allowance = 1;
    EXPECT_ERROR(qpkit_gradproj(&problem, NULL, NULL, NULL, &info), QPKIT_ERROR_CANCELLED,
                 "stopped");
}

static void older_structs(void)
{
    qpkit_gradproj_problem problem = simplex_problem();
    problem.size = offsetof(qpkit_gradproj_problem, Aeq);
    qpkit_gradproj_info info = {.size = offsetof(qpkit_gradproj_info, dual_residual),
                                .dual_residual = 42};
    EXPECT(qpkit_gradproj(&problem, NULL, NULL, NULL, &info) == QPKIT_OK && info.dual_residual ==
           42);
    EXPECT_NEAR(info.objective, -2, 1e-14);
}

int main(void)
{
    knapsack();
    both_methods();
    product_callback();
    older_structs();
    return summary("gradproj");
}
