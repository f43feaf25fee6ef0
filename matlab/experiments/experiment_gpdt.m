function results = experiment_gpdt(varargin)
%EXPERIMENT_GPDT GPDT against the size of its working set.
%   EXPERIMENT_GPDT trains a Gaussian classifier on generated data with working
%   sets of several sizes, of which a third may be new in a round, and with
%   gradient projection and SMO as the inner solver. It prints a table, and saves
%   gpdt.mat and gpdt.png. RESULTS = EXPERIMENT_GPDT(...) returns what it saves.
%
%   Options, as name-value pairs:
%     Data    a LIBSVM file to train on
%     Flags   LIBSVM's options (default '-c 1 -g 0.05')
%     Full    true for more sizes, with a tenth and a half new as well
%     Folder  where to save (default qpkit-results)
%
%   Example:
%       experiment_gpdt('Flags', '-c 1 -g 0.1');

options = experiment_options(varargin, struct('Data', '', 'Flags', '-c 1 -g 0.05'));
[y, X, name] = training_set(options);
sizes = [16, 40, 100, 400, 1000];
series = struct('method', {'gpdt', 'gpdt-smo'}, 'parts', 3);
if options.Full
    sizes = [10, 20, 50, 100, 200, 400, 800, 1400, 2000, 3000];
    series = [series, struct('method', 'gpdt', 'parts', {10, 2})];
end

runs = [];
for k = 1:numel(sizes)
    show_progress(k, numel(sizes), sprintf('working set of %d', sizes(k)));
    for s = 1:numel(series)
        new = max(2, 2 * round(sizes(k) / series(s).parts / 2));
        [~, output] = qpkit.svmtrain(y, X, options.Flags, 'Method', series(s).method, ...
                                     'WorkingSet', sizes(k), 'NewPerRound', new, 'Display', 'off');
        [output.size, output.new, output.series] = deal(sizes(k), new, s);
        runs = [runs, output]; %#ok<AGROW>
    end
end

[~, order] = sort([runs.series]);
runs = runs(order);
print_table(sprintf('GPDT on %s (%d samples), %s', name, numel(y), options.Flags), ...
            {'method', 'size', 'new', 'rounds', 'inner', 'kernel values', 'seconds', ...
             'objective', 'status'}, ...
            [{runs.algorithm}; {runs.size}; {runs.new}; {runs.iterations}; {runs.inneriterations}
             {runs.kernelvalues}; {runs.time}; {runs.objective}; {runs.status}]', ...
            {[], [], [], [], [], '%.3g', '%.3f', '%.4f', []});
saved = struct('data', name, 'flags', options.Flags, 'runs', runs);
save_results(options.Folder, 'gpdt', saved);
save_figure(options.Folder, 'gpdt', ...
            [against_size(runs, series, 'time', ['Training time on ', name], 'seconds'), ...
             against_size(runs, series, 'iterations', 'Rounds of the decomposition', 'rounds')]);
if nargout > 0
    results = saved;
end
end

function [y, X, name] = training_set(options)
if ~isempty(options.Data)
    [y, X] = qpkit.libsvmread(options.Data);
    [~, name, extension] = fileparts(char(options.Data));
    name = [name, extension];
    return
end
% Two normal clouds in 20 dimensions, one inside the other, that overlap.
state = rng(1);
restore = onCleanup(@() rng(state));
count = 6000 + 24000 * options.Full;
y = 2 * (rand(count, 1) < 0.5) - 1;
X = randn(count, 20) .* (1 + 0.2 * y);
name = 'generated data';
end

function result = against_size(runs, series, field, heading, label)
curves = [];
for s = 1:numel(series)
    own = runs([runs.series] == s);
    name = sprintf('%s, 1/%d new', series(s).method, series(s).parts);
    curves = [curves, curve(name, [own.size], [own.(field)])]; %#ok<AGROW>
end
result = panel(heading, 'size of the working set', label, curves, 'XScale', 'log', 'YScale', 'log');
end
