/* The generators fill the caller's buffers and refuse what they cannot use. */
#include "expect.h"

enum { N = 6, ENTRIES = 20 };

static void objective(void)
{
    double eigenvalues[N] = {1, 2, 3, 4, 5, 6}, values[ENTRIES], q[N];
    int64_t starts[N + 1], rows[ENTRIES];
    EXPECT(qpkit_generate_objective(N, eigenvalues, ENTRIES, 1, NULL, starts, rows, values, q) ==
           QPKIT_OK);
    double squares = 0;
    for (int64_t k = 0; k < starts[N]; k++)
        squares += values[k] * values[k];
    EXPECT(starts[N] > N && starts[N] <= ENTRIES && fabs(q[0]) <= 1);
    EXPECT_NEAR(squares, 91, 1e-12);
    EXPECT(qpkit_generate_objective(0, NULL, 0, 1, NULL, starts, NULL, NULL, NULL) == QPKIT_OK);

    EXPECT_REFUSED(qpkit_generate_objective(N, NULL, 2, 1, NULL, starts, rows, values, q),
                   "entries is 2");
}

static void partition(void)
{
    int64_t simplex[N], sum = 0;
    EXPECT(qpkit_generate_partition(3, N, 1, simplex) == QPKIT_OK);
    for (int i = 0; i < N; i++)
        sum += simplex[i];
    EXPECT(sum == 2 * (0 + 1 + 2));
    EXPECT_REFUSED(qpkit_generate_partition(0, N, 1, simplex), "m is 0");
    EXPECT_REFUSED(qpkit_generate_partition(4, N, 1, simplex), "m is 4");
}

int main(void)
{
    objective();
    partition();
    return summary("generate");
}
