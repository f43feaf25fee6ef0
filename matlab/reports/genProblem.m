function p = genProblem(n, m, density)
%GENPROBLEM A random convex QP on disjoint simplices.
%   P = GENPROBLEM(N, M, DENSITY) describes the problem
%
%       minimise x'*Q*x + q'*x  subject to  A*x = b, x >= 0
%
%   in N variables that form M simplices. Note that there is no factor 1/2.
%   P has the fields Q (sparse, with about DENSITY*N^2 non-zeros and eigenvalues
%   uniform on [0, 1]), q, A (full), b (ones), density, n and m.
%   Calling rng(1) first makes the result repeatable.
%
%   Example:
%       p = genProblem(200, 40, 0.4);
%       fprintf('%d non-zeros, %d simplices\n', nnz(p.Q), size(p.A, 1));
%
%   See also PDIP, GENQF, GENERATEADISJOINTED.

narginchk(3, 3);
A = generateAdisjointed(m, n);
[Q, q] = genQF(n, density);
p = struct('Q', Q, 'q', q, 'A', A, 'b', ones(size(A, 1), 1), 'density', density, 'n', n, 'm', m);
end
