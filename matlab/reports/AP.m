function d = AP(grad, lambda, N, C, tol)
%AP Project the negative gradient on the tangent cone of the SVR dual's set.
%   D = AP(GRAD, LAMBDA, N, C, TOL) is the row nearest to -GRAD whose two halves
%   have equal sums, that is not negative where LAMBDA <= TOL, and that is not
%   positive where LAMBDA >= C - TOL. GRAD and LAMBDA have N entries.
%
%   Example:
%       d = AP([-1 2 3 -2], [0.5 0 0.5 1], 4, 1, 1e-12)
%
%   See also PGM, QPKIT.KNAPSACK.

narginchk(5, 5);
[signs, grad, lambda] = svr_arguments(N, C, tol, 'grad', grad, 'lambda', lambda);
ub = Inf(size(lambda));
lb = -ub;
lb(lambda <= tol) = 0;
ub(double(C) - lambda <= tol) = 0;
d = qpkit.knapsack(1, grad, signs, 0, lb, ub)';
end
