/* Standard quadratic problems and cliques. */
#include "gateway.h"

static const keyword stqp_methods[] = {
    {"auto", QPKIT_STQP_METHOD_AUTO},
    {"smo", QPKIT_STQP_METHOD_SMO},
    {"multistart", QPKIT_STQP_METHOD_MULTISTART},
    {"smo-cg", QPKIT_STQP_METHOD_SMO_CG},
    {"exact", QPKIT_STQP_METHOD_EXACT},
    {NULL, 0},
};

static const keyword selections[] = {
    {"most-violating", QPKIT_SELECTION_MOST_VIOLATING},
    {"second-order", QPKIT_SELECTION_SECOND_ORDER},
    {NULL, 0},
};

static const keyword clique_methods[] = {
    {"auto", QPKIT_MAXCLIQUE_METHOD_AUTO},
    {"multistart", QPKIT_MAXCLIQUE_METHOD_MULTISTART},
    {"smo-cg", QPKIT_MAXCLIQUE_METHOD_SMO_CG},
    {NULL, 0},
};

static void print_best(const qpkit_progress *progress, void *has_title)
{
    if (!*(bool *)has_title)
        mexPrintf("%10s %10s %18s %10s\n", "seconds", "starts", "best", "gap");
    *(bool *)has_title = true;
    mexPrintf("%10.3f %10lld %18.10g", progress->seconds, (long long)progress->iteration,
              progress->objective);
    if (progress->gap >= 0)
        mexPrintf(" %10.2e", progress->gap);
    mexPrintf("\n");
}

/* [x, info] = qpkit_mex('stqp', Q, c, options), where c may be empty. */
static void stqp(mxArray *out[], const mxArray *in[])
{
    qpkit_matrix Q = matrix_argument(in[0], "Q");
    if (Q.rows != Q.cols)
        refuse("Q is %lld-by-%lld but must be square", (long long)Q.rows, (long long)Q.cols);
    const double *c = optional_vector_argument(in[1], "c", Q.cols);
    const mxArray *given = in[2], *start = field(given, "X0");
    const double *x0 = start ? vector_argument(start, "X0", Q.cols) : NULL;

    qpkit_stqp_options options;
    check(qpkit_stqp_options_defaults(&options, sizeof options));
    options.method = keyword_field(given, "Method", stqp_methods, options.method);
    options.selection = keyword_field(given, "Selection", selections, options.selection);
    options.starts = count_field(given, "Starts", options.starts);
    options.seed = (uint64_t)count_field(given, "Seed", (int64_t)options.seed);
    options.optimality_tolerance =
        scalar_field(given, "OptimalityTolerance", options.optimality_tolerance);
    options.target = scalar_field(given, "Target", options.target);
    printer display = {print_best, &(bool){false}};
    qpkit_control control = control_argument(given, if_verbose(given, &display));

    qpkit_stqp_info info = {.size = sizeof info};
    double *x = new_matrix(&out[0], Q.cols, 1);
    check_options(qpkit_stqp(&Q, c, x0, &options, &control, x, &info), given);

    mxArray *record = out[1] = new_record();
    set_status(record, info.status);
    set_text(record, "algorithm", keyword_for(options.method, stqp_methods));
    set_field(record, "proven", mxCreateLogicalScalar(info.proven != 0));
    set_scalar(record, "objective", info.objective);
    set_scalar(record, "bound", info.bound);
    set_scalar(record, "gap", info.objective - info.bound);
    set_scalar(record, "firstorderopt", info.violation);
    set_scalar(record, "iterations", (double)info.iterations);
    set_scalar(record, "starts", (double)info.starts);
    set_scalar(record, "nodes", (double)info.nodes);
    set_scalar(record, "timetobest", info.seconds_to_best);
    set_scalar(record, "asymmetry", info.asymmetry);
}

/* [vertices, info] = qpkit_mex('maxclique', adjacency, options) */
static void maxclique(mxArray *out[], const mxArray *in[])
{
    qpkit_matrix adjacency = matrix_argument(in[0], "adjacency");
    const mxArray *given = in[1];
    qpkit_maxclique_options options;
    check(qpkit_maxclique_options_defaults(&options, sizeof options));
    options.method = keyword_field(given, "Method", clique_methods, options.method);
    options.starts = count_field(given, "Starts", options.starts);
    options.seed = (uint64_t)count_field(given, "Seed", (int64_t)options.seed);
    options.target = count_field(given, "Target", options.target);
    printer display = {print_best, &(bool){false}};
    qpkit_control control = control_argument(given, if_verbose(given, &display));

    if (adjacency.rows != adjacency.cols)
        refuse("adjacency is %lld-by-%lld but must be square", (long long)adjacency.rows,
               (long long)adjacency.cols);
    int64_t count, *vertices = mxMalloc(((size_t)adjacency.cols + 1) * sizeof *vertices);
    qpkit_maxclique_info info = {.size = sizeof info};
    check_options(qpkit_maxclique(&adjacency, &options, &control, vertices, &count, &info), given);
    double *numbers = new_matrix(&out[0], 1, count);
    for (int64_t i = 0; i < count; i++)
        numbers[i] = (double)(vertices[i] + 1);
    mxFree(vertices);

    mxArray *record = out[1] = new_record();
    set_status(record, info.status);
    set_text(record, "algorithm", keyword_for(options.method, clique_methods));
    set_field(record, "proven", mxCreateLogicalScalar(info.proven != 0));
    set_scalar(record, "size", (double)count);
    set_scalar(record, "starts", (double)info.starts);
    set_scalar(record, "timetobest", info.seconds_to_best);
    set_scalar(record, "asymmetry", info.asymmetry);
}

/* adjacency = qpkit_mex('readdimacs', file) */
static void readdimacs(mxArray *out[], const mxArray *in[])
{
    /* Static, so that the next call frees it if the host runs out of memory in this one. */
    static qpkit_graph *graph;
    const char *file = text_argument(in[0], "file");
    qpkit_graph_free(graph);
    qpkit_control control = control_argument(new_record(), NULL);
    check(qpkit_graph_read_dimacs(file, &control, &graph));
    qpkit_matrix source;
    check(qpkit_graph_adjacency(graph, &source));
    out[0] = sparse_copy_of(&source);
    qpkit_graph_free(graph);
    graph = NULL;
}

const command stqp_commands[] = {
    {"stqp", 3, stqp},
    {"maxclique", 2, maxclique},
    {"readdimacs", 1, readdimacs},
    {NULL, 0, NULL},
};
