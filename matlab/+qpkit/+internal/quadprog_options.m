function [table, rows] = quadprog_options()
%QUADPROG_OPTIONS The options of quadprog.
%   TABLE has a row for each: its name, the name under which optimset knows it,
%   and its default as shown to users. The library holds the defaults that
%   count. ROWS maps both names, in lower case, to the row.

persistent known index
if isempty(known)
    known = {'Algorithm',           'Algorithm',        'interior-point-convex'
             'Display',             'Display',          'final'
             'MaxIterations',       'MaxIter',          200
             'MaxTime',             '',                 Inf
             'OptimalityTolerance', 'TolFun',           1e-8
             'ConstraintTolerance', 'TolCon',           1e-8
             'StepTolerance',       'TolX',             1e-12
             'LinearSolver',        'LinearSolver',     'auto'
             'Threads',             '',                 0
             % Refused unless it is empty.
             'HessianMultiplyFcn',  'HessMult',         []
             % Accepted, and without effect.
             'Diagnostics',         'Diagnostics',      'off'
             'FunctionTolerance',   '',                 []
             'LargeScale',          'LargeScale',       []
             'MaxPCGIter',          'MaxPCGIter',       []
             'ObjectiveLimit',      'ObjectiveLimit',   -1e20
             'PrecondBandWidth',    'PrecondBandWidth', 0
             'SubproblemAlgorithm', '',                 'cg'
             'TolPCG',              'TolPCG',           0.1
             'TypicalX',            'TypicalX',         []};
    [row, ~] = find(~cellfun('isempty', known(:, 1:2)));
    names = lower(known(~cellfun('isempty', known(:, 1:2))));
    for k = 1:numel(names)
        index.(names{k}) = row(k);
    end
end
table = known;
rows = index;
end
