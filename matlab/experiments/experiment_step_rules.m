function results = experiment_step_rules(varargin)
%EXPERIMENT_STEP_RULES Gradient projection: every step rule with every line search.
%   EXPERIMENT_STEP_RULES solves an SVM dual, the elastic torsion problem and a
%   random box QP to the tolerance 1e-6, with projected steps alone. It prints
%   the products with H and the times, saves step_rules.mat, and draws
%   step_rules.png: the products of each combination.
%
%   RESULTS = EXPERIMENT_STEP_RULES(...) returns a struct for each problem, and
%   takes
%     Data    a two-class LIBSVM file for the SVM dual (two generated clouds)
%     Full    problems four times as large, with five times the iterations (false)
%     Folder  where the files go (qpkit-results)
%
%   Example:
%       experiment_step_rules();
%
%   See also QPKIT.GRADPROJ, EXPERIMENT_SVR.

options = experiment_options(varargin, struct('Data', ''));
[n, limit] = deal(500, 2000);
if options.Full
    [n, limit] = deal(2000, 10000);
end
rules = {'constant', 'bb1', 'bb2', 'gvpm', 'dai-fletcher', 'abbmin', 'bb2-face', 'gvpm-face', ...
         'abbmin-face'};
searches = {'monotone', 'gll', 'dai-fletcher'};
problems = [svm_dual(options.Data, n), torsion(round(sqrt(4 * n))), random_box(n)];

[runs, panels] = deal(cell(size(problems)));
for k = 1:numel(problems)
    show_progress(k, numel(problems), problems(k).name);
    runs{k} = compare(problems(k), rules, searches, limit);
    print_run(runs{k}, limit);
    panels{k} = products_panel(runs{k});
end
runs = [runs{:}];
save_results(options.Folder, 'step_rules', struct('results', runs));
save_figure(options.Folder, 'step_rules', [panels{:}], 3);
if nargout > 0
    results = runs;
end
end

function result = problem(name, varargin)
result = struct('name', sprintf('%s, n = %d', name, numel(varargin{2})), 'data', {varargin});
end

function result = svm_dual(file, n)
if isempty(file)
    y = 2 * mod(1:n, 2)' - 1;
    X = randn(n, 10) + 0.4 * y;
else
    [y, X] = qpkit.libsvmread(file);
    if numel(unique(y)) ~= 2
        error('qpkit:invalidArgument', 'Data must have two classes, not %d', numel(unique(y)));
    end
    % Evenly spread, as a file may be sorted by class.
    chosen = round(linspace(1, numel(y), min(n, numel(y))));
    [y, X] = deal(2 * (y(chosen) == max(y)) - 1, X(chosen, :));
end
gram = full(X * X');
distances = diag(gram) + diag(gram)' - 2 * gram;
H = (y * y') .* exp(-distances / mean(distances(:)));
result = problem('SVM dual', H, -ones(size(y)), y', 0, 0, 10);
end

function result = torsion(side)
% The stress potential of a twisted square bar, bounded by the distance to the edge.
second = spdiags(repmat([-1, 2, -1], side, 1), -1:1, side, side) * (side + 1)^2;
H = kron(second, speye(side)) + kron(speye(side), second);
edge = min(1:side, side:-1:1) / (side + 1);
distance = reshape(min(edge, edge'), [], 1);
result = problem('Torsion', H, -5 * ones(side^2, 1), [], [], -distance, distance);
end

function result = random_box(n)
[H, f] = genQF(n, 0.2, logspace(-4, 0, n));
result = problem('Box QP', H, f / 50, [], [], -1, 1);
end

function run = compare(problem, rules, searches, limit)
[products, seconds] = deal(NaN(numel(rules), numel(searches)));
for k = 1:numel(products)
    [rule, search] = ind2sub(size(products), k);
    began = tic();
    [~, ~, exitflag, output] = qpkit.gradproj(problem.data{:}, 'StepRule', rules{rule}, ...
        'LineSearch', searches{search}, 'FinishOnFace', false, 'OptimalityTolerance', 1e-6, ...
        'MaxIterations', limit, 'AssumeConvex', true);
    if exitflag == 1
        [products(k), seconds(k)] = deal(output.products, toc(began));
    end
end
run = struct('problem', problem.name, 'rules', {rules}, 'searches', {searches}, ...
             'products', products, 'seconds', seconds);
end

function print_run(run, limit)
titles = [run.searches; repmat({'ms'}, size(run.searches))];
columns = reshape([run.products; 1e3 * run.seconds], numel(run.rules), []);
print_table(sprintf('%s: products and time (- is unsolved after %d steps)', run.problem, limit), ...
            [{'step rule'}, titles(:)'], [run.rules', num2cell(columns)], ...
            [{''}, repmat({'%d', '%.1f'}, size(run.searches))]);
end

function result = products_panel(run)
% The constant step would be far off the scale.
shown = 2:numel(run.rules);
labels = {'BB1', 'BB2', 'GVPM', 'DF', 'ABB', 'BB2*', 'GVPM*', 'ABB*'};
markers = 'os^';
curves = arrayfun(@(k) {curve(run.searches{k}, shown, run.products(shown, k), markers(k))}, 1:3);
top = 1.35 * max(max([run.products(shown, :); ones(1, 3)]));
result = panel(run.problem, 'step rule (* on the face)', 'products with H', [curves{:}], ...
               'XTick', shown, 'XTickLabel', labels, 'XLim', shown([1, end]) + [-0.5, 0.5], ...
               'YLim', [0, top]);
end
