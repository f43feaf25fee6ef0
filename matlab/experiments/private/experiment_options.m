function options = experiment_options(given, defaults)
%EXPERIMENT_OPTIONS Read an experiment's options, and make its output folder.
%   EXPERIMENT_OPTIONS(GIVEN) reads Full (default false) and Folder (default
%   qpkit-results, in the current folder) from the cell array GIVEN.
%   EXPERIMENT_OPTIONS(GIVEN, DEFAULTS) also reads an option for each field of
%   the struct DEFAULTS, such as struct('Data', '').

if nargin < 2
    defaults = struct();
end
defaults.Full = false;
defaults.Folder = 'qpkit-results';
names = fieldnames(defaults)';
options = qpkit.internal.options(names, given);
for k = 1:numel(names)
    if isempty(options.(names{k}))
        options.(names{k}) = defaults.(names{k});
    end
end

if ~(isequal(options.Full, true) || isequal(options.Full, false))
    error('qpkit:invalidArgument', 'Full must be true or false');
end
options.Full = logical(options.Full);
options.Folder = qpkit.internal.text(options.Folder, 'Folder');
[made, reason] = mkdir(options.Folder);
if ~made
    error('qpkit:io', 'cannot make the folder %s: %s', options.Folder, reason);
end
end
