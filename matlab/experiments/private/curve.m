function result = curve(label, x, y, style)
%CURVE One line of a panel, with its entry in the legend.
%   CURVE(LABEL, X, Y) has a marker on each point if there are few of them.
%   CURVE(LABEL, X, Y, STYLE) is drawn in a line style of PLOT, such as '--' or
%   'o'. An empty LABEL keeps the curve out of the legend.

if nargin < 4
    style = '';
end
result = struct('label', label, 'x', x(:), 'y', y(:), 'style', style);
end
