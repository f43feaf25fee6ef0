function options = qpkit_options(varargin)
%QPKIT_OPTIONS What optimoptions returns: checked options for quadprog.
%   This is a class of the old kind because Octave cannot save a workspace that
%   holds an object of a classdef.

if nargin == 0
    varargin = {[]};
end
record.settings = qpkit.internal.quadprog_settings(varargin{:});

% The library is the judge of values, so let it solve a problem of one variable with them.
trial = record.settings;
trial.Verbosity = 0;
qpkit_mex('quadprog', 1, 0, [], [], [], [], [], [], [], trial);
options = class(record, 'qpkit_options');
end
