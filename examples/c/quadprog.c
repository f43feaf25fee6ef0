/* Minimises x1^2 + x2^2 - 2 x1 - 8 x2 subject to x1 + x2 <= 3 and x >= 0. This is C and C++. */
#include <stdio.h>
#include <string.h>

#include <qpkit.h>

int main(void)
{
    const double hessian[] = {2, 0, 0, 2}, f[] = {-2, -8}; /* matrices go by columns */
    const double row[] = {1, 1}, b[] = {3}, lb[] = {0, 0};
    qpkit_matrix H = qpkit_dense(2, 2, hessian), A = qpkit_dense(1, 2, row);

    qpkit_qp_problem problem;
    memset(&problem, 0, sizeof problem); /* what stays NULL is absent */
    problem.size = sizeof problem;
    problem.n = 2;
    problem.H = &H;
    problem.f = f;
    problem.A = &A;
    problem.b = b;
    problem.lb = lb;

    double x[2], multiplier;
    qpkit_qp_solution solution;
    memset(&solution, 0, sizeof solution);
    solution.size = sizeof solution;
    solution.x = x;
    solution.ineqlin = &multiplier;

    qpkit_qp_info info;
    info.size = sizeof info;
    if (qpkit_quadprog(&problem, NULL, NULL, &solution, &info) != QPKIT_OK) {
        fprintf(stderr, "%s\n", qpkit_last_error());
        return 1;
    }
    printf("%s: x = (%g, %g), objective %g, multiplier %g\n", qpkit_status_name(info.status), x[0],
           x[1], info.objective, multiplier);
    return info.status != QPKIT_STATUS_SOLVED;
}
