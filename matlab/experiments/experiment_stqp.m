function results = experiment_stqp(varargin)
%EXPERIMENT_STQP The thesis's experiments: multistart, SMO-CG and an exact search.
%   EXPERIMENT_STQP runs the three methods of qpkit.stqp on Nowak's matrices, as
%   in Tables 4.1 to 4.4, and those of qpkit.maxclique on graphs with a hidden
%   clique, as in Tables 4.5 and 4.6. It prints tables, saves stqp.mat and draws
%   stqp.png. Values are those of x'*Q*x, as in the thesis.
%
%   RESULTS = EXPERIMENT_STQP(...) returns the runs, and takes
%     Data     a file or a folder of further problems: matrices (.txt, a row a
%              line) and DIMACS graphs (.clq, or .mis for the complement).
%              Its graphs replace the generated ones
%     Full     the thesis's sizes, with five problems of each (false: smaller
%              sizes, with two matrices and one graph of each)
%     MaxTime  the seconds for each method on each graph (1, or 10 if Full)
%     Folder   where the files go (qpkit-results)
%
%   Example:
%       experiment_stqp('MaxTime', 0.1);
%
%   See also qpkit.stqp, qpkit.maxclique, qpkit.nowak.

options = experiment_options(varargin, struct('Data', '', 'MaxTime', []));
if isempty(options.MaxTime)
    options.MaxTime = 1 + 9 * options.Full;
end
[matrices, graphs] = problems_in(qpkit.internal.text(options.Data, 'Data'));
matrices = [nowak_matrices(options.Full), matrices];
if isempty(graphs)
    graphs = hidden_cliques(options.Full);
end

total = numel(matrices) + numel(graphs);
for k = 1:numel(matrices)
    show_progress(k, total, matrices(k).name);
    runs.matrices(k) = run_matrix(matrices(k));
end
for k = 1:numel(graphs)
    show_progress(numel(matrices) + k, total, graphs(k).name);
    runs.graphs(k) = run_graph(graphs(k), options.MaxTime);
end

print_tables(runs);
save_results(options.Folder, 'stqp', runs);
save_figure(options.Folder, 'stqp', [solved_in_time(runs.matrices), clique_sizes(runs.graphs)]);
if nargout > 0
    results = runs;
end
end

function result = problem(name, make)
% MAKE returns the matrix, so that only one is in memory at a time.
result = struct('name', name, 'make', make);
end

function problems = nowak_matrices(full_grid)
shapes = [50, 0.25; 100, 0.5; 100, 0.75; 100, 0.9; 200, 0.25; 200, 0.5; 200, 0.75];
seeds = 1:2;
if full_grid
    shapes = [shapes; 500, 0.25; 500, 0.5; 1000, 0.25];
    seeds = 1:5;
end
problems = [];
for shape = shapes'
    for seed = seeds
        name = sprintf('%dx%d(%g), seed %d', shape(1), shape(1), shape(2), seed);
        problems = [problems, problem(name, @() qpkit.nowak(shape(1), shape(2), seed))]; %#ok<AGROW>
    end
end
end

function problems = hidden_cliques(full_grid)
sizes = [20, 25, 30, 35, 40];
if full_grid
    sizes = kron([30, 35, 40, 45, 50, 53, 56, 59], ones(1, 5));
end
problems = [];
for groups = sizes
    name = sprintf('hidden clique of %d', groups);
    problems = [problems, problem(name, @() model_rb(groups))]; %#ok<AGROW>
end
end

function A = model_rb(groups)
% A graph like BHOSLIB's. A clique has at most one vertex of each group, random pairs of groups
% lose a quarter of their edges, and one choice from every group is spared.
width = round(groups^0.8);
A = ~kron(eye(groups), ones(width));
for constraint = 1:round(0.8 / log(4 / 3) * groups * log(groups))
    first = width * (randperm(groups, 2) - 1);
    lost = false(width);
    lost(1 + randperm(width^2 - 1, round(width^2 / 4))) = true;
    [rows, columns] = deal(first(1) + (1:width), first(2) + (1:width));
    A(rows, columns) = A(rows, columns) & ~lost;
end
order = randperm(groups * width);
A = A(order, order) & A(order, order)';
end

function [matrices, graphs] = problems_in(location)
[matrices, graphs] = deal([]);
if isempty(location)
    return
end
for file = files_in(location)
    [~, name, extension] = fileparts(file{1});
    switch lower(extension)
        case '.txt'
            matrices = [matrices, problem(name, @() load(file{1}, '-ascii'))]; %#ok<AGROW>
        case '.clq'
            graphs = [graphs, problem(name, @() qpkit.readdimacs(file{1}))]; %#ok<AGROW>
        case '.mis'
            graphs = [graphs, problem(name, @() ~full(qpkit.readdimacs(file{1})))]; %#ok<AGROW>
    end
end
if isempty(matrices) && isempty(graphs)
    error('qpkit:io', 'Data is %s, which holds no .txt, .clq or .mis file', location);
end
end

function files = files_in(location)
if ~isfolder(location)
    files = {location};
    return
end
files = {};
for entry = dir(location)'
    if entry.name(1) ~= '.'
        files = [files, files_in(fullfile(location, entry.name))]; %#ok<AGROW>
    end
end
end

function result = run_matrix(source)
Q = source.make();
result = struct('name', source.name, 'values', [], 'seconds', [], 'proof', NaN);
for method = {'multistart', 'smo-cg', 'exact'}
    start = tic();
    [~, fval, ~, output] = qpkit.stqp(Q, [], 'Method', method{1}, 'MaxTime', 600);
    elapsed = toc(start);
    result.values(end + 1) = 2 * fval;
    result.seconds(end + 1) = output.timetobest;
end
if output.proven
    result.proof = elapsed;
end
result.optimal = result.values <= min(result.values) + 1e-9 * max(1, abs(min(result.values)));
end

function result = run_graph(source, max_time)
A = source.make();
result = struct('name', source.name, 'vertices', size(A, 1), 'sizes', [], 'seconds', []);
for method = {'multistart', 'smo-cg', 'auto'; [], 4000, Inf}
    [~, output] = qpkit.maxclique(A, 'Method', method{1}, 'Starts', method{2}, 'MaxTime', max_time);
    result.sizes(end + 1) = output.size;
    result.seconds(end + 1) = output.timetobest;
end
end

function print_tables(runs)
[matrices, graphs] = deal(runs.matrices, runs.graphs);
in_pairs = [1, 4, 2, 5, 3, 6];
numbers = [vertcat(matrices.values), 1000 * vertcat(matrices.seconds)];
print_table('Least value of x''Qx, and milliseconds to reach it (Tables 4.1 to 4.4)', ...
            {'matrix', 'multistart', 'ms', 'SMO-CG', 'ms', 'exact', 'ms', 'proof, ms'}, ...
            [{matrices.name}', num2cell([numbers(:, in_pairs), 1000 * [matrices.proof]'])], ...
            [{''}, repmat({'%.6f', '%.2f'}, 1, 3), {'%.1f'}]);
fprintf('Of %d optima, multistart reached %d, SMO-CG %d, and the exact search %d.\n', ...
        numel(matrices), sum(vertcat(matrices.optimal), 1));
numbers = [vertcat(graphs.sizes), vertcat(graphs.seconds)];
print_table('Largest clique, and seconds to reach it (Tables 4.5 and 4.6)', ...
            {'graph', 'vertices', 'multistart', 's', 'SMO-CG', 's', 'tabu', 's'}, ...
            [{graphs.name}', num2cell([[graphs.vertices]', numbers(:, in_pairs)])], ...
            [{'', ''}, repmat({'%d', '%.3f'}, 1, 3)]);
end

function result = solved_in_time(matrices)
times = [vertcat(matrices.seconds), [matrices.proof]'];
reached = [vertcat(matrices.optimal), ~isnan(times(:, 4))];
labels = {'multistart', 'SMO-CG', 'exact: found', 'exact: proven'};
curves = cell(size(labels));
for k = 1:numel(labels)
    sorted = sort(times(reached(:, k), k));
    curves{k} = curve(labels{k}, sorted, 1:numel(sorted), '-');
end
result = panel(sprintf('Optima of %d matrices', numel(matrices)), 'seconds', 'optima reached', ...
               [curves{:}], 'XScale', 'log', 'Legend', 'southeast');
end

function result = clique_sizes(graphs)
[vertices, sizes] = deal([graphs.vertices], vertcat(graphs.sizes));
curves = [curve('multistart', vertices, sizes(:, 1), 's'), ...
          curve('SMO-CG', vertices, sizes(:, 2), 'x'), curve('tabu', vertices, sizes(:, 3), 'o')];
result = panel('Cliques', 'vertices in the graph', 'largest clique found', curves, ...
               'Legend', 'northwest');
end
