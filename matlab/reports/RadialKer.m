function value = RadialKer(x, y, s)
%RADIALKER The Gaussian kernel of two points.
%   RADIALKER(X, Y, S) is exp(-norm(X - Y)^2 / (2*S^2)) for two vectors, each a
%   row or a column.
%
%   Example:
%       RadialKer([1 2], [1 3], 1)
%
%   See also POLYKER, PGM.

if numel(x) ~= numel(y)
    error('qpkit:invalidArgument', 'y has %d entries but x has %d', numel(y), numel(x));
end
value = exp(-(norm(double(x(:)) - double(y(:))) / s)^2 / 2);
end
