function value = PolyKer(x, y, deg)
%POLYKER The polynomial kernel of two points.
%   POLYKER(X, Y, DEG) is (dot(X, Y) + 1)^DEG for two vectors, each a row or a
%   column.
%
%   Example:
%       PolyKer([1 2], [1 3], 2)
%
%   See also RADIALKER, PGM.

narginchk(3, 3);
[x, y, deg] = kernel_arguments(x, y, deg, 'deg');
value = (x' * y + 1)^deg;
end
