/* Projections and gradient projection. */
#include "gateway.h"

/* The longest history. Its room is taken before the solve, but touched only as it fills. */
enum { MAX_RECORDS = 1 << 22 };

static const keyword step_rules[] = {
    {"constant", QPKIT_STEP_RULE_CONSTANT},
    {"bb1", QPKIT_STEP_RULE_BB1},
    {"bb2", QPKIT_STEP_RULE_BB2},
    {"gvpm", QPKIT_STEP_RULE_GVPM},
    {"dai-fletcher", QPKIT_STEP_RULE_DAI_FLETCHER},
    {"abbmin", QPKIT_STEP_RULE_ABBMIN},
    {"bb2-face", QPKIT_STEP_RULE_BB2_FACE},
    {"gvpm-face", QPKIT_STEP_RULE_GVPM_FACE},
    {"abbmin-face", QPKIT_STEP_RULE_ABBMIN_FACE},
    {NULL, 0},
};

static const keyword line_searches[] = {
    {"monotone", QPKIT_LINE_SEARCH_MONOTONE},
    {"gll", QPKIT_LINE_SEARCH_GLL},
    {"dai-fletcher", QPKIT_LINE_SEARCH_DAI_FLETCHER},
    {NULL, 0},
};

/* [x, mu, outcome] = knapsack(d, c, a, b, lb, ub, options) */
static void knapsack(mxArray *out[], const mxArray *in[])
{
    int64_t n = length_of(in[1]);
    const double *d = vector_argument(in[0], "d", n), *c = vector_argument(in[1], "c", n),
                 *a = vector_argument(in[2], "a", n),
                 *lb = optional_vector_argument(in[4], "lb", n),
                 *ub = optional_vector_argument(in[5], "ub", n);
    double b = scalar_argument(in[3], "b");
    qpkit_knapsack_options options;
    check(qpkit_knapsack_options_defaults(&options, sizeof options));
    options.mu0 = scalar_field(in[6], "Mu0", options.mu0);
    qpkit_control control = control_argument(in[6], NULL);

    qpkit_knapsack_info info = {.size = sizeof info};
    double *x = new_matrix(&out[0], n, 1);
    check_options(qpkit_knapsack(n, d, c, a, b, lb, ub, &options, &control, x, &info), in[6]);
    out[1] = mxCreateDoubleScalar(info.mu);
    set_status(out[2] = new_record(), info.status);
}

static void print_iteration(const qpkit_progress *progress, void *state)
{
    (void)state;
    if (progress->iteration == 0)
        mexPrintf("%6s %17s %13s %11s\n", "Iter", "Fval", "Dual Infeas", "Step");
    mexPrintf("%6lld %17.9e %13.4e %11.3e\n", (long long)progress->iteration, progress->objective,
              progress->dual_residual, progress->step);
}

/* What the two solvers share: [x, info, lambda] = solver(H, f, Aeq, beq, lb, ub, options). */
typedef struct call {
    qpkit_matrix h, aeq;
    qpkit_gradproj_problem problem;
    printer display;
    qpkit_control control;
    qpkit_gradproj_solution solution;
    qpkit_gradproj_info info;
} call;

static void prepare(call *call, mxArray *out[], const mxArray *in[])
{
    const mxArray *options = in[6], *x0 = field(options, "X0");
    call->h = matrix_argument(in[0], "H");
    call->aeq = matrix_argument(in[2], "Aeq");
    int64_t n = length_of(in[1]), m = call->aeq.rows;
    call->problem = (qpkit_gradproj_problem){
        .size = sizeof call->problem,
        .n = n,
        .H = &call->h,
        .f = vector_argument(in[1], "f", n),
        .Aeq = m > 0 ? &call->aeq : NULL,
        .beq = vector_argument(in[3], "beq", m),
        .lb = optional_vector_argument(in[4], "lb", n),
        .ub = optional_vector_argument(in[5], "ub", n),
        .x0 = x0 ? vector_argument(x0, "X0", n) : NULL,
        .assume_convex = flag_field(options, "AssumeConvex", 0),
    };
    call->display = (printer){print_iteration, NULL};
    call->control = control_argument(options, if_verbose(options, &call->display));
    call->info = (qpkit_gradproj_info){.size = sizeof call->info};

    qpkit_gradproj_solution *solution = &call->solution;
    *solution = (qpkit_gradproj_solution){.size = sizeof *solution, .x = new_matrix(&out[0], n, 1)};
    out[2] = new_record();
    solution->eqlin = new_column_field(out[2], "eqlin", m);
    solution->lower = new_column_field(out[2], "lower", n);
    solution->upper = new_column_field(out[2], "upper", n);
    if (flag_field(options, "History", 0)) {
        int64_t limit = call->control.max_iterations;
        solution->history_capacity = limit >= 0 && limit < MAX_RECORDS ? limit + 1 : MAX_RECORDS;
        solution->history = mxMalloc((size_t)solution->history_capacity * sizeof *solution->history);
    }
}

static mxArray *describe(const call *call)
{
    const qpkit_gradproj_info *info = &call->info;
    mxArray *record = new_record();
    set_status(record, info->status);
    set_scalar(record, "fval", info->objective);
    set_scalar(record, "iterations", (double)info->iterations);
    set_scalar(record, "products", (double)info->products);
    set_scalar(record, "firstorderopt", info->dual_residual);
    set_scalar(record, "constrviolation", info->primal_residual);
    if (!call->solution.history)
        return record;

    mxArray *history = new_record();
    double *fval = new_column_field(history, "fval", info->records),
           *residual = new_column_field(history, "firstorderopt", info->records),
           *step = new_column_field(history, "step", info->records);
    for (int64_t k = 0; k < info->records; k++) {
        const qpkit_gradproj_record *kept = &call->solution.history[k];
        fval[k] = kept->objective, residual[k] = kept->dual_residual, step[k] = kept->step;
    }
    mxFree(call->solution.history);
    set_field(record, "history", history);
    return record;
}

static void gradproj(mxArray *out[], const mxArray *in[])
{
    qpkit_gradproj_options options;
    check(qpkit_gradproj_options_defaults(&options, sizeof options));
    options.step_rule = keyword_field(in[6], "StepRule", step_rules, options.step_rule);
    options.line_search = keyword_field(in[6], "LineSearch", line_searches, options.line_search);
    options.finish_on_face = flag_field(in[6], "FinishOnFace", options.finish_on_face);
    options.optimality_tolerance =
        scalar_field(in[6], "OptimalityTolerance", options.optimality_tolerance);

    call call;
    prepare(&call, out, in);
    check_options(
        qpkit_gradproj(&call.problem, &options, &call.control, &call.solution, &call.info), in[6]);
    out[1] = describe(&call);
    set_scalar(out[1], "asymmetry", call.info.asymmetry);
    set_text(out[1], "steprule", keyword_for(options.step_rule, step_rules));
    set_text(out[1], "linesearch", keyword_for(options.line_search, line_searches));
}

static void antigradient(mxArray *out[], const mxArray *in[])
{
    qpkit_antigradient_options options;
    check(qpkit_antigradient_options_defaults(&options, sizeof options));
    options.constant_step = flag_field(in[6], "ConstantStep", options.constant_step);
    options.tolerance = scalar_field(in[6], "Tolerance", options.tolerance);
    options.margin = scalar_field(in[6], "Margin", options.margin);

    call call;
    prepare(&call, out, in);
    check(qpkit_antigradient(&call.problem, &options, &call.control, &call.solution, &call.info));
    out[1] = describe(&call);
}

const command gradproj_commands[] = {
    {"knapsack", 7, knapsack},
    {"gradproj", 7, gradproj},
    {"antigradient", 7, antigradient},
    {NULL, 0, NULL},
};
