function A = generateAdisjointed(m, n)
%GENERATEADISJOINTED The constraint matrix of random disjoint simplices.
%   A = GENERATEADISJOINTED(M, N) returns a full M-by-N matrix of zeros and ones
%   with one 1 in each column and at least two in each row, so 2*M must not
%   exceed N. Calling rng(1) first makes the result repeatable.
%
%   Example:
%       A = generateAdisjointed(3, 8)
%
%   See also GENPROBLEM, GENQF.

narginchk(2, 2);
simplex = qpkit_mex('generate_partition', m, n, qpkit.internal.seed());
A = full(sparse(simplex, 1:numel(simplex), 1));
end
