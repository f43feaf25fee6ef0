function value = RadialKer(x, y, s)
%RADIALKER The Gaussian kernel of two points.
%   RADIALKER(X, Y, S) is exp(-norm(X - Y)^2 / (2*S^2)) for two vectors, each a
%   row or a column.
%
%   Example:
%       RadialKer([1 2], [1 3], 1)
%
%   See also POLYKER, PGM.

narginchk(3, 3);
[x, y, s] = kernel_arguments(x, y, s, 's');
if s == 0
    error('qpkit:invalidArgument', 's must be positive');
end
value = exp(-(norm(x - y) / s)^2 / 2);
end
