/* The general convex QP, and the PDIP report's method. */
#include <string.h>

#include "gateway.h"

static const keyword linear_solvers[] = {{"auto", QPKIT_LINEAR_SOLVER_AUTO},
                                         {"dense", QPKIT_LINEAR_SOLVER_DENSE},
                                         {"sparse", QPKIT_LINEAR_SOLVER_SPARSE},
                                         {"gmres", QPKIT_LINEAR_SOLVER_GMRES},
                                         {NULL, 0}};

/* ---- quadprog ---- */

/* The library has no such algorithm: it is the default one, warm started at x0. */
enum { ACTIVE_SET = -1 };

static const keyword algorithms[] = {{"auto", QPKIT_ALGORITHM_AUTO},
                                     {"interior-point-convex", QPKIT_ALGORITHM_INTERIOR_POINT},
                                     {"trust-region-reflective", QPKIT_ALGORITHM_LOCAL},
                                     {"active-set", ACTIVE_SET},
                                     {NULL, 0}};

static const keyword methods[] = {{"presolve", QPKIT_QP_METHOD_PRESOLVE},
                                  {"interior-point-convex", QPKIT_QP_METHOD_INTERIOR_POINT},
                                  {"gradient-projection", QPKIT_QP_METHOD_GRADIENT_PROJECTION},
                                  {"active-set", QPKIT_QP_METHOD_ACTIVE_SET},
                                  {NULL, 0}};

static void print_iteration(const qpkit_progress *progress, void *state)
{
    bool *has_header = state;
    if (!*has_header)
        mexPrintf(" Iter            Fval  Primal Infeas    Dual Infeas  Complementarity\n");
    *has_header = true;
    mexPrintf("%5lld  %14.6e  %13.6e  %13.6e  %15.6e\n", (long long)progress->iteration,
              progress->objective, progress->primal_residual, progress->dual_residual,
              progress->complementarity);
}

/* The matrix, kept in `storage`, or NULL if the array is empty. */
static const qpkit_matrix *optional_matrix(const mxArray *array, const char *name,
                                           qpkit_matrix *storage)
{
    if (mxGetM(array) == 0)
        return NULL;
    *storage = matrix_argument(array, name);
    return storage;
}

static int64_t rows_of(const qpkit_matrix *matrix)
{
    return matrix ? matrix->rows : 0;
}

static bool is_zero(const qpkit_matrix *H)
{
    int64_t stored = !H ? 0 : H->col_start ? H->col_start[H->cols] : H->rows * H->cols;
    for (int64_t k = 0; k < stored; k++)
        if (H->values[k] != 0)
            return false;
    return true;
}

/* The library only reads a start, so the host's arrays can stand in a solution's struct. */
static double *start_field(const mxArray *start, const char *name, const char *label, int64_t length)
{
    const mxArray *value = field(start, name);
    return value ? (double *)vector_argument(value, label, length) : NULL;
}

static qpkit_qp_solution start_argument(const mxArray *start, const qpkit_qp_problem *problem)
{
    return (qpkit_qp_solution){
        .size = sizeof(qpkit_qp_solution),
        .x = start_field(start, "x", "x0", problem->n),
        .ineqlin = start_field(start, "ineqlin", "start.ineqlin", rows_of(problem->A)),
        .eqlin = start_field(start, "eqlin", "start.eqlin", rows_of(problem->Aeq)),
        .lower = start_field(start, "lower", "start.lower", problem->n),
        .upper = start_field(start, "upper", "start.upper", problem->n),
    };
}

static mxArray *quadprog_info(const qpkit_qp_info *info)
{
    mxArray *record = new_record();
    set_status(record, info->status);
    set_scalar(record, "fval", info->objective);
    set_scalar(record, "iterations", (double)info->iterations);
    set_scalar(record, "cgiterations", (double)info->krylov_iterations);
    set_scalar(record, "firstorderopt", info->dual_residual);
    set_scalar(record, "constrviolation", info->primal_residual);
    set_text(record, "algorithm", keyword_for(info->method, methods));
    bool factored = info->linear_solver != QPKIT_LINEAR_SOLVER_AUTO;
    set_text(record, "linearsolver",
             factored ? keyword_for(info->linear_solver, linear_solvers) : "none");
    set_scalar(record, "asymmetry", info->asymmetry);
    set_scalar(record, "entry", (double)(info->nonconvex_index + 1));
    return record;
}

/* [x, lambda, info] = quadprog(H, f, A, b, Aeq, beq, lb, ub, start, options) */
static void quadprog(mxArray *out[], const mxArray *in[])
{
    qpkit_matrix H, A, Aeq;
    qpkit_qp_problem problem = {.size = sizeof problem, .n = length_of(in[1])};
    problem.H = optional_matrix(in[0], "H", &H);
    problem.f = vector_argument(in[1], "f", problem.n);
    problem.A = optional_matrix(in[2], "A", &A);
    problem.b = vector_argument(in[3], "b", rows_of(problem.A));
    problem.Aeq = optional_matrix(in[4], "Aeq", &Aeq);
    problem.beq = vector_argument(in[5], "beq", rows_of(problem.Aeq));
    problem.lb = optional_vector_argument(in[6], "lb", problem.n);
    problem.ub = optional_vector_argument(in[7], "ub", problem.n);

    const mxArray *guess = in[8], *settings = in[9];
    qpkit_qp_options options;
    check(qpkit_qp_options_defaults(&options, sizeof options));
    int64_t algorithm = keyword_field(settings, "Algorithm", algorithms, options.algorithm);
    options.algorithm = algorithm == ACTIVE_SET ? QPKIT_ALGORITHM_AUTO : algorithm;
    options.linear_solver =
        keyword_field(settings, "LinearSolver", linear_solvers, options.linear_solver);
    options.optimality_tolerance =
        scalar_field(settings, "OptimalityTolerance", options.optimality_tolerance);
    options.constraint_tolerance =
        scalar_field(settings, "ConstraintTolerance", options.constraint_tolerance);
    options.step_tolerance = scalar_field(settings, "StepTolerance", options.step_tolerance);

    qpkit_qp_solution start;
    if (!mxIsEmpty(guess)) {
        start = start_argument(guess, &problem);
        bool uses_x0 = algorithm == ACTIVE_SET || algorithm == QPKIT_ALGORITHM_LOCAL;
        if (start.x && (uses_x0 || scalar_field(guess, "warm", 0) != 0))
            options.start = &start;
    }

    bool has_header = false;
    printer table = {print_iteration, &has_header};
    qpkit_control control = control_argument(settings, if_verbose(settings, &table));

    mxArray *lambda = out[1] = new_record(), *ray = new_record();
    qpkit_qp_solution solution = {.size = sizeof solution, .x = new_matrix(&out[0], problem.n, 1)};
    solution.ineqlin = new_column_field(lambda, "ineqlin", rows_of(problem.A));
    solution.eqlin = new_column_field(lambda, "eqlin", rows_of(problem.Aeq));
    solution.lower = new_column_field(lambda, "lower", problem.n);
    solution.upper = new_column_field(lambda, "upper", problem.n);
    solution.ray = new_column_field(ray, "direction", problem.n);
    qpkit_qp_info info = {.size = sizeof info};
    int32_t code = qpkit_quadprog(&problem, &options, &control, &solution, &info);
    if (code != QPKIT_OK && strncmp(qpkit_last_error(), "start.x", strlen("start.x")) == 0)
        refuse("x0%s", qpkit_last_error() + strlen("start.x"));
    check_options(code, settings);

    out[2] = quadprog_info(&info);
    set_field(out[2], "zerohessian", mxCreateLogicalScalar(is_zero(problem.H)));
    set_field(out[2], "certificate",
              info.status == QPKIT_STATUS_INFEASIBLE  ? mxDuplicateArray(lambda)
              : info.status == QPKIT_STATUS_UNBOUNDED ? ray
                                                      : mxCreateDoubleMatrix(0, 0, mxREAL));
}

/* ---- PDIP ---- */

/* The method stops when its products underflow, which takes far fewer steps than this. */
enum { MAX_ROWS = 1000, COLUMNS = 5 };

typedef struct history {
    bool printed;
    int64_t rows;
    double figures[COLUMNS][MAX_ROWS];
} history;

static void record_row(const qpkit_progress *progress, void *state)
{
    history *table = state;
    const double row[COLUMNS] = {progress->objective, progress->gap, progress->dual_residual,
                                 progress->primal_residual, progress->complementarity};
    for (int column = 0; column < COLUMNS; column++)
        table->figures[column][table->rows] = row[column];
    if (table->printed && table->rows == 0)
        mexPrintf("iter\t      fval\t      gap\t    dualf\t  primalf\t      sTx\n");
    table->rows++;
    if (table->printed)
        mexPrintf("%4lld\t%10.3e\t%1.3e\t%1.3e\t%1.3e\t%1.3e\n", (long long)table->rows, row[0],
                  row[1], row[2], row[3], row[4]);
}

/* [x, eqlin, lower, history, info] = pdip(Q, q, A, b, options) */
static void pdip(mxArray *out[], const mxArray *in[])
{
    qpkit_matrix Q = matrix_argument(in[0], "Q"), A = matrix_argument(in[2], "A");
    const double *q = vector_argument(in[1], "q", Q.cols), *b = vector_argument(in[3], "b", A.rows);
    const mxArray *settings = in[4];
    qpkit_pdip_options options;
    check(qpkit_pdip_options_defaults(&options, sizeof options));
    options.tolerance = scalar_field(settings, "Tolerance", options.tolerance);
    options.linear_solver =
        keyword_field(settings, "LinearSolver", linear_solvers, options.linear_solver);

    history *table = mxCalloc(1, sizeof *table);
    table->printed = count_field(settings, "Verbosity", 0) >= 2;
    printer recorder = {record_row, table};
    qpkit_control control = control_argument(settings, &recorder);
    if (control.max_iterations >= MAX_ROWS)
        control.max_iterations = MAX_ROWS - 1;

    double *x = new_matrix(&out[0], Q.cols, 1), *eqlin = new_matrix(&out[1], A.rows, 1);
    double *lower = new_matrix(&out[2], Q.cols, 1);
    qpkit_pdip_info info = {.size = sizeof info};
    check(qpkit_pdip(&Q, q, &A, b, &options, &control, x, eqlin, lower, &info));

    double *figures = new_matrix(&out[3], table->rows, COLUMNS);
    for (int column = 0; table->rows > 0 && column < COLUMNS; column++)
        memcpy(figures + column * table->rows, table->figures[column],
               (size_t)table->rows * sizeof *figures);
    out[4] = new_record();
    set_status(out[4], info.status);
    set_scalar(out[4], "fval", info.objective);
    set_scalar(out[4], "entry", (double)(info.nonconvex_index + 1));
}

const command qp_commands[] = {{"quadprog", 10, quadprog}, {"pdip", 5, pdip}, {NULL, 0, NULL}};
