/* Standard quadratic problems, cliques and DIMACS files through the C interface. */
#define _POSIX_C_SOURCE 200809L
#include <stdlib.h>
#include <unistd.h>

#include "expect.h"

enum { N = 50 };

static void published_optimum(void)
{
    static double values[N * N];
    double x[N];
    EXPECT(qpkit_generate_nowak(N, 0.25, 1, values) == QPKIT_OK);
    qpkit_matrix Q = qpkit_dense(N, N, values);
    qpkit_stqp_options options;
    EXPECT(qpkit_stqp_options_defaults(&options, sizeof options) == QPKIT_OK);
    const int64_t methods[] = {QPKIT_STQP_METHOD_MULTISTART, QPKIT_STQP_METHOD_SMO_CG, QPKIT_STQP_METHOD_AUTO,
                               QPKIT_STQP_METHOD_EXACT};
    for (int k = 0; k < 4; k++) {
        qpkit_stqp_info info = {.size = sizeof info};
        options.method = methods[k];
        EXPECT(qpkit_stqp(&Q, NULL, NULL, &options, NULL, x, &info) == QPKIT_OK);
        EXPECT_NEAR(2 * info.objective, -5.4993465, 5e-7);
        EXPECT(info.proven == (k >= 2) && info.bound <= info.objective);
        EXPECT(info.status == (k >= 2 ? QPKIT_STATUS_SOLVED : QPKIT_STATUS_STATIONARY));
    }
}

static void bad_problems(void)
{
    double values[] = {0, -4, -4, 0}, c[] = {0, NAN}, x[2];
    qpkit_matrix Q = qpkit_dense(2, 2, values), empty = qpkit_dense(0, 0, NULL);
    EXPECT(qpkit_stqp(&Q, NULL, NULL, NULL, NULL, x, NULL) == QPKIT_OK && x[0] == 0.5);
    EXPECT_REFUSED(qpkit_stqp(NULL, NULL, NULL, NULL, NULL, x, NULL), "Q is NULL");
    EXPECT_REFUSED(qpkit_stqp(&empty, NULL, NULL, NULL, NULL, x, NULL), "Q has 0 rows");
    EXPECT_REFUSED(qpkit_stqp(&Q, NULL, NULL, NULL, NULL, NULL, NULL), "x is NULL");
    EXPECT_REFUSED(qpkit_stqp(&Q, c, NULL, NULL, NULL, x, NULL), "c(2) is NaN");
    EXPECT_REFUSED(qpkit_stqp(&Q, NULL, values, NULL, NULL, x, NULL), "x0(2) is negative");

    qpkit_stqp_options options = {.size = sizeof options, .method = 9};
    EXPECT_REFUSED(qpkit_stqp(&Q, NULL, NULL, &options, NULL, x, NULL), "method is 9");
    options = (qpkit_stqp_options){.size = sizeof options, .starts = -2};
    EXPECT_REFUSED(qpkit_stqp(&Q, NULL, NULL, &options, NULL, x, NULL), "starts is -2");
    options = (qpkit_stqp_options){.size = sizeof options, .optimality_tolerance = NAN};
    EXPECT_REFUSED(qpkit_stqp(&Q, NULL, NULL, &options, NULL, x, NULL), "tolerance is NaN");

    /* An older caller's structs end before the fields that are wrong or would be written. */
    options.size = offsetof(qpkit_stqp_options, optimality_tolerance);
    qpkit_stqp_info info = {.size = offsetof(qpkit_stqp_info, bound), .bound = 42};
    EXPECT(qpkit_stqp(&Q, NULL, NULL, &options, NULL, x, &info) == QPKIT_OK);
    EXPECT(info.objective == -1 && info.bound == 42);

    EXPECT_REFUSED(qpkit_generate_nowak(-1, 0.5, 1, values), "n is -1");
    EXPECT_REFUSED(qpkit_generate_nowak(INT64_MAX, 0.5, 1, values), "too large");
    EXPECT_REFUSED(qpkit_generate_nowak(2, 1.5, 1, values), "density is 1.5");
    EXPECT_REFUSED(qpkit_generate_nowak(2, 0.5, 1, NULL), "Q is NULL");
}

static void clique_of_a_file(void)
{
    static const char text[] = "p edge 4 4\ne 1 2\ne 2 3\ne 2 4\ne 3 4\n";
    char path[] = "/tmp/qpkit-XXXXXX";
    int file = mkstemp(path);
    EXPECT(write(file, text, strlen(text)) == (ssize_t)strlen(text) && close(file) == 0);
    qpkit_graph *graph, *missing;
    EXPECT(qpkit_graph_read_dimacs(path, NULL, &graph) == QPKIT_OK && remove(path) == 0);
    EXPECT_ERROR(qpkit_graph_read_dimacs(path, NULL, &missing), QPKIT_ERROR_IO, path);
    EXPECT(missing == NULL);
    EXPECT_REFUSED(qpkit_graph_read_dimacs(NULL, NULL, &missing), "path is NULL");
    EXPECT_REFUSED(qpkit_graph_read_dimacs(path, NULL, NULL), "graph is NULL");

    qpkit_matrix A;
    EXPECT_REFUSED(qpkit_graph_adjacency(NULL, &A), "graph is NULL");
    EXPECT_REFUSED(qpkit_graph_adjacency(graph, NULL), "adjacency is NULL");
    EXPECT(qpkit_graph_adjacency(graph, &A) == QPKIT_OK && A.rows == 4 && A.col_start[4] == 8);
    int64_t vertices[4], count;
    qpkit_maxclique_info info = {.size = sizeof info};
    EXPECT(qpkit_maxclique(&A, NULL, NULL, vertices, &count, &info) == QPKIT_OK);
    EXPECT(count == 3 && vertices[0] == 1 && vertices[2] == 3 && info.proven);

    qpkit_maxclique_options options;
    EXPECT(qpkit_maxclique_options_defaults(&options, sizeof options) == QPKIT_OK);
    options.method = QPKIT_MAXCLIQUE_METHOD_SMO_CG;
    EXPECT(qpkit_maxclique(&A, &options, NULL, vertices, &count, NULL) == QPKIT_OK && count == 3);
    options.method = -1;
    EXPECT_REFUSED(qpkit_maxclique(&A, &options, NULL, vertices, &count, NULL), "method");
    EXPECT_REFUSED(qpkit_maxclique(&A, NULL, NULL, NULL, &count, NULL), "vertices is NULL");
    EXPECT_REFUSED(qpkit_maxclique(&A, NULL, NULL, vertices, NULL, NULL), "vertex_count is NULL");
    qpkit_graph_free(graph);
    qpkit_graph_free(NULL);
}

int main(void)
{
    published_optimum();
    bad_problems();
    clique_of_a_file();
    return summary("stqp");
}
