function result = panel(heading, x_label, y_label, curves, varargin)
%PANEL One pair of axes of a figure.
%   PANEL(HEADING, X_LABEL, Y_LABEL, CURVES) shows an array of curves. Name-value
%   pairs may follow: XScale and YScale ('linear' or 'log'), XLim, YLim, XTick,
%   XTickLabel, and Legend (a location such as 'southwest', or 'none').
%   All text is shown as it is written.

names = {'XScale', 'YScale', 'XLim', 'YLim', 'XTick', 'XTickLabel', 'Legend'};
result = struct('heading', heading, 'x_label', x_label, 'y_label', y_label, ...
                'curves', curves, 'settings', qpkit.internal.options(names, varargin));
end
