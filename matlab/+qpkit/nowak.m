function Q = nowak(n, density, seed)
%NOWAK One of Nowak's indefinite test matrices for qpkit.stqp.
%   Q = qpkit.nowak(N, DENSITY, SEED) is symmetric of order N, and X'*Q*X is
%   convex along about the share DENSITY of the simplex's edges. SEED is a
%   whole number below 2^26, and 1 if it is left out. Published optima are
%   those of X'*Q*X: twice the FVAL of qpkit.stqp.
%
%   Example:
%     [~, fval] = qpkit.stqp(qpkit.nowak(50, 0.25, 1));
%     fprintf('%.7f, and the published optimum is -5.499346\n', 2 * fval);
%
%   See also qpkit.stqp.

narginchk(2, 3);
if nargin < 3
    seed = 1;
end
Q = qpkit_mex('nowak', n, density, seed);
end
