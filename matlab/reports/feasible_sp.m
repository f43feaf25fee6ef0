function [x0, lambda] = feasible_sp(A, Q, q)
%FEASIBLE_SP The starting point of PDIP.
%   [X0, LAMBDA] = FEASIBLE_SP(A, Q, q) returns the centre X0 of the simplices
%   that the rows of A describe, and multipliers with LAMBDA.lower > 0 and
%
%       2*Q*X0 + q + A'*LAMBDA.eqlin - LAMBDA.lower = 0
%
%   Example:
%       p = genProblem(6, 2, 0.5);
%       [x0, lambda] = feasible_sp(p.A, p.Q, p.q)
%
%   See also PDIP, GENPROBLEM.

narginchk(3, 3);
[x0, eqlin, lower] = qpkit_mex('pdip', qpkit.internal.matrix(Q, 'Q'), qpkit.internal.vector(q, 'q'), ...
                               qpkit.internal.matrix(A, 'A'), ones(size(A, 1), 1), ...
                               struct('MaxIterations', 0, 'Tolerance', 0));
lambda = struct('eqlin', eqlin, 'lower', lower);
end
