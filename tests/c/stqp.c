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

/* No array here is as long as its size says, so each must be refused before it is read. */
static void sizes_beyond_the_limits(void)
{
    double x[1] = {0};
    int64_t vertices[1], count;
    qpkit_matrix empty = qpkit_dense(0, 0, NULL), large = qpkit_dense(50001, 50001, x),
                 huge = qpkit_dense(100000001, 100000001, x);
    EXPECT_REFUSED(qpkit_stqp(&empty, NULL, NULL, NULL, NULL, x, NULL), "Q has 0 rows");
    EXPECT_REFUSED(qpkit_stqp(&large, NULL, NULL, NULL, NULL, x, NULL), "from 1 to 50000");
    EXPECT_REFUSED(qpkit_maxclique(&huge, NULL, NULL, vertices, &count, NULL), "at most 100000000");
    EXPECT_REFUSED(qpkit_generate_nowak(INT64_MAX, 0.5, 1, x), "too large");
    EXPECT_REFUSED(qpkit_generate_nowak(1, 1.5, 1, x), "density is 1.5");
}

static void clique_of_a_file(void)
{
    static const char text[] = "p edge 4 4\ne 1 2\ne 2 3\ne 2 4\ne 3 4\n";
    char path[] = "/tmp/qpkit-XXXXXX";
    int file = mkstemp(path);
    EXPECT(write(file, text, strlen(text)) == (ssize_t)strlen(text) && close(file) == 0);
    qpkit_graph *graph, *missing;
    qpkit_control no_time;
    qpkit_control_defaults(&no_time, sizeof no_time);
    no_time.max_time = 0;
    EXPECT(qpkit_graph_read_dimacs(path, &no_time, &graph) == QPKIT_ERROR_CANCELLED);
    EXPECT(qpkit_graph_read_dimacs(path, NULL, &graph) == QPKIT_OK && remove(path) == 0);
    EXPECT_ERROR(qpkit_graph_read_dimacs(path, NULL, &missing), QPKIT_ERROR_IO, path);
    EXPECT(missing == NULL);

    qpkit_matrix A;
    EXPECT(qpkit_graph_adjacency(graph, &A) == QPKIT_OK && A.rows == 4 && A.col_start[4] == 8);
    int64_t vertices[4], count;
    qpkit_maxclique_info info = {.size = sizeof info};
    EXPECT(qpkit_maxclique(&A, NULL, NULL, vertices, &count, &info) == QPKIT_OK);
    EXPECT(count == 3 && vertices[0] == 1 && vertices[2] == 3 && info.proven);

    qpkit_maxclique_options options;
    EXPECT(qpkit_maxclique_options_defaults(&options, sizeof options) == QPKIT_OK);
    options.method = QPKIT_MAXCLIQUE_METHOD_SMO_CG;
    EXPECT(qpkit_maxclique(&A, &options, NULL, vertices, &count, NULL) == QPKIT_OK && count == 3);
    qpkit_graph_free(graph);
    qpkit_graph_free(NULL);
}

int main(void)
{
    published_optimum();
    sizes_beyond_the_limits();
    clique_of_a_file();
    return summary("stqp");
}
