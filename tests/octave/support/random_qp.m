function data = random_qp(n)
%RANDOM_QP The first eight arguments of quadprog for a feasible, strictly convex problem.

B = randn(n);
A = randn(n, n);
Aeq = randn(floor(n / 4), n);
inside = rand(n, 1) - 0.5;
data = {B' * B / n + eye(n), 3 * randn(n, 1), A, A * inside + rand(n, 1), Aeq, Aeq * inside, ...
        -ones(n, 1), ones(n, 1)};
end
