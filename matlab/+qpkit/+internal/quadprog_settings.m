function settings = quadprog_settings(varargin)
%QUADPROG_SETTINGS Options of quadprog as the gateway takes them.
%   The arguments are [], a struct or an options object, then name-value pairs;
%   or pairs alone. The result holds what was set, under the proper names, and
%   Verbosity.

settings = struct('Verbosity', 1);
if nargin == 1 && isempty(varargin{1})
    return
end
pairs = varargin;
if ~ischar(pairs{1}) && ~isa(pairs{1}, 'string')
    settings = collect(settings, pairs{1});
    pairs(1) = [];
end
if mod(numel(pairs), 2) ~= 0
    error('qpkit:invalidArgument', 'options must be a struct or name-value pairs');
end
for k = 1:2:numel(pairs)
    settings = assign(settings, qpkit.internal.quadprog_option(pairs{k}), pairs{k + 1});
end
end

function settings = collect(settings, options)
% Scripts share one struct among solvers, so fields that are not ours are no mistake.
if isa(options, 'qpkit_options')
    settings = gateway_settings(options);
    return
elseif isempty(options)
    return
elseif ~isscalar(options) || ~(isstruct(options) || isobject(options))
    error('qpkit:invalidArgument', 'options must be a struct or come from optimoptions');
end
[table, rows] = qpkit.internal.quadprog_options();
names = fieldnames(options);
keys = lower(names);
for k = find(isfield(rows, keys))'
    value = options.(names{k});
    if ~isempty(value)
        name = table{rows.(keys{k}), 1};
        % A current name outranks its legacy twin, whichever comes first.
        if ~isfield(settings, name) || strcmpi(name, keys{k})
            settings = assign(settings, name, value);
        end
    end
end
end

function settings = assign(settings, name, value)
if isa(value, 'string')
    value = char(value);
end
switch name
    case 'Display'
        settings.Verbosity = qpkit.internal.verbosity(value, 'final');
    case 'HessianMultiplyFcn'
        if ~isempty(value)
            error('qpkit:unsupportedOption', ...
                  'HessianMultiplyFcn (HessMult) is not supported: pass H as a matrix');
        end
    case {'MaxIterations', 'OptimalityTolerance', 'StepTolerance'}
        % MathWorks' options spell a default that depends on the problem as a formula or a remark.
        if ischar(value) && ~isempty(regexpi(value, 'numberof|nvar|default', 'once'))
            value = [];
        end
    case 'Algorithm'
        if strcmpi(value, 'interior-point')
            value = 'interior-point-convex';
        end
end
settings.(name) = value;
end
