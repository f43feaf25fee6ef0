function value = PolyKer(x, y, deg)
%POLYKER The polynomial kernel of two points.
%   POLYKER(X, Y, DEG) is (dot(X, Y) + 1)^DEG for two vectors, each a row or a
%   column.
%
%   Example:
%       PolyKer([1 2], [1 3], 2)
%
%   See also RADIALKER, PGM.

if numel(x) ~= numel(y)
    error('qpkit:invalidArgument', 'y has %d entries but x has %d', numel(y), numel(x));
end
value = (double(x(:))' * double(y(:)) + 1)^deg;
end
