function [x, mu, exitflag] = knapsack(d, c, a, b, varargin)
%KNAPSACK Minimise a separable quadratic over a box cut by one equality.
%   X = qpkit.knapsack(D, C, A, B, LB, UB) minimises sum(D.*X.^2)/2 + C'*X
%   subject to A'*X = B and LB <= X <= UB, exactly to rounding. D may hold
%   zeros but nothing negative, A any signs, and the bounds infinities. A scalar
%   D, C, A, LB or UB stands for all entries, and a bound may be [] or left out.
%   With D = 1, X is the feasible point that is nearest to -C.
%
%   [X, MU] = qpkit.knapsack(...) also returns the multiplier of the equality:
%   D.*X + C + MU*A is zero where X is between its bounds.
%
%   [X, MU, EXITFLAG] = qpkit.knapsack(...) returns 1 if X is a minimiser, -2 if
%   no point is feasible, -3 if the objective has no lower limit, and -8 if the
%   solution overflows. X and MU are [] unless it is 1. A call that does not ask
%   for EXITFLAG raises an error in those cases.
%
%   qpkit.knapsack(D, C, A, B, LB, UB, ...) takes name-value pairs or a struct:
%     Mu0      the multiplier of a similar problem, which saves passes
%     Threads  0 is one for each core (0)
%
%   Example:
%       nearest_in_simplex = qpkit.knapsack(1, -[1; 0.5; -1], 1, 1, 0, [])
%
%   See also qpkit.gradproj.

narginchk(4, Inf);
[bounds, pairs] = qpkit.internal.leading_arrays(varargin, 2);
data = cellfun(@qpkit.internal.vector, [{d, c, a}, bounds], {'d', 'c', 'a', 'lb', 'ub'}, ...
               'UniformOutput', false);
lengths = cellfun('length', data);
for k = find(lengths == 1)
    data{k} = data{k}(ones(max(lengths), 1));
end
options = qpkit.internal.options({'Mu0', 'Threads'}, pairs);
b = qpkit.internal.vector(b, 'b');
[x, mu, outcome] = qpkit_mex('knapsack', data{1:3}, b, data{4:5}, options);

exitflag = outcome.exitflag;
if exitflag ~= 1
    if nargout < 3
        error('qpkit:noSolution', 'the knapsack has no solution: %s', outcome.status);
    end
    [x, mu] = deal([]);
end
end
