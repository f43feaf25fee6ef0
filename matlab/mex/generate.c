/* Generators of test problems. */
#include <math.h>

#include "gateway.h"

/* More entries than any machine can hold, and few enough that their bytes can be counted. */
static const double MAX_ENTRIES = 1e15;

/* [Q, q] = qpkit_mex('generate_objective', n, density, eigs, seed), where eigs may be empty. */
static void generate_objective(mxArray *out[], const mxArray *in[])
{
    int64_t n = count_argument(in[0], "n");
    double density = scalar_argument(in[1], "density");
    if (!(density >= 0 && density <= 1))
        refuse("density is %g but must be from 0 to 1", density);
    const double *eigenvalues = optional_vector_argument(in[2], "eigs", n);
    uint64_t seed = (uint64_t)count_argument(in[3], "the seed");
    double entries = fmax((double)n, round(density * (double)n * (double)n));
    if (entries > MAX_ENTRIES)
        refuse("Q would have %g non-zeros, which is too many", entries);

    qpkit_control control = control_argument(new_record(), NULL);
    mxArray *Q = out[0] = new_sparse(n, n, (int64_t)entries);
    double *q = new_matrix(&out[1], n, 1);
    check(qpkit_generate_objective(n, eigenvalues, (int64_t)entries, seed, &control,
                                   (int64_t *)mxGetJc(Q), (int64_t *)mxGetIr(Q), mxGetPr(Q), q));
}

/* simplex = qpkit_mex('generate_partition', m, n, seed), a row of numbers from 1 to m. */
static void generate_partition(mxArray *out[], const mxArray *in[])
{
    int64_t m = count_argument(in[0], "m"), n = count_argument(in[1], "n");
    uint64_t seed = (uint64_t)count_argument(in[2], "the seed");
    double *numbers = new_matrix(&out[0], 1, n);
    int64_t *simplex = mxMalloc(((size_t)n + 1) * sizeof *simplex);
    check(qpkit_generate_partition(m, n, seed, simplex));
    for (int64_t i = 0; i < n; i++)
        numbers[i] = (double)(simplex[i] + 1);
    mxFree(simplex);
}

/* Q = qpkit_mex('nowak', n, density, seed) */
static void nowak(mxArray *out[], const mxArray *in[])
{
    int64_t n = count_argument(in[0], "n");
    double density = scalar_argument(in[1], "density");
    uint64_t seed = (uint64_t)count_argument(in[2], "seed");
    check(qpkit_generate_nowak(n, density, seed, new_matrix(&out[0], n, n)));
}

const command generate_commands[] = {
    {"generate_objective", 4, generate_objective},
    {"generate_partition", 3, generate_partition},
    {"nowak", 3, nowak},
    {NULL, 0, NULL},
};
