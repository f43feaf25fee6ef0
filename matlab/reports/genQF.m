function [Q, q] = genQF(n, density, eigs)
%GENQF A random quadratic function with given eigenvalues and density.
%   [Q, q] = GENQF(N, DENSITY, EIGS) returns a sparse, exactly symmetric N-by-N
%   matrix Q whose eigenvalues are the N entries of EIGS, and a column q that is
%   uniform on [-1, 1]. Q is diag(EIGS) after random plane rotations, and has
%   about DENSITY*N^2 non-zeros, or N if that is more. If all eigenvalues are
%   equal, no rotation changes Q and it stays diagonal.
%
%   [Q, q] = GENQF(N, DENSITY) draws the eigenvalues uniformly from [0, 1].
%
%   Calling rng(1) first makes the result repeatable.
%
%   Example:
%       [Q, q] = genQF(100, 0.2, linspace(1, 10, 100));
%       fprintf('density %.2f, condition %.1f\n', nnz(Q) / numel(Q), cond(full(Q)));
%
%   See also GENPROBLEM, GENERATEADISJOINTED.

narginchk(2, 3);
if nargin < 3
    eigs = [];
end
[Q, q] = qpkit_mex('generate_objective', n, density, qpkit.internal.vector(eigs, 'eigs'), ...
                   qpkit.internal.seed());
end
