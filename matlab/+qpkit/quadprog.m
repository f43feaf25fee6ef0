function [x, fval, exitflag, output, lambda] = quadprog(varargin)
%QUADPROG Solve a convex quadratic program.
%   X = qpkit.quadprog(H, f, A, b, Aeq, beq, lb, ub, x0, OPTIONS) solves
%
%       minimise x'*H*x/2 + f'*x  subject to  A*x <= b, Aeq*x = beq, lb <= x <= ub
%
%   Matrices may be full or sparse. Any argument may be [], and any tail of them
%   may be left out. X = qpkit.quadprog(PROBLEM) reads them from a struct with
%   the fields H, f, Aineq, bineq, Aeq, beq, lb, ub, x0 and options.
%
%   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA] = qpkit.quadprog(...) also returns
%     FVAL      the objective at X
%     EXITFLAG  1 solved, 0 iteration or time limit, 2 stalled at a feasible point,
%               -2 infeasible, -3 unbounded, -6 not convex, -8 no step was found
%     OUTPUT    message, algorithm (what really ran), firstorderopt,
%               constrviolation, iterations, linearsolver, cgiterations, and
%               certificate, the proof of flag -2 or -3
%     LAMBDA    the multipliers ineqlin, eqlin, lower and upper, with
%               H*x + f + A'*ineqlin + Aeq'*eqlin - lower + upper = 0
%
%   OPTIONS comes from optimoptions or optimset, or is a struct or name-value pairs:
%     Algorithm            'interior-point-convex', 'active-set' or
%                          'trust-region-reflective'; unless it is set, the
%                          method is chosen from the problem's structure
%     Display              'final' (default), 'iter' or 'off'
%     MaxIterations        200
%     MaxTime              Inf seconds
%     OptimalityTolerance  1e-8
%     ConstraintTolerance  1e-8
%     StepTolerance        1e-12
%     LinearSolver         'auto' (default), 'dense', 'sparse' or 'gmres'
%     Threads              0, which is one for each core
%   qpkit.quadprog('defaults') returns them as a struct for optimset.
%
%   [WS, FVAL, ...] = qpkit.quadprog(H, f, A, b, Aeq, beq, lb, ub, WS) tries the
%   active set of the last solve first. WS comes from optimwarmstart, and the
%   answer is WS.X.
%
%   Example:
%       H = [2 0; 0 2];
%       f = [-2; -8];
%       [x, fval] = qpkit.quadprog(H, f, [1 1], 3, [], [], [0; 0])
%
%   See also OPTIMOPTIONS, OPTIMWARMSTART.

% A small solve takes about as long as twenty lines here, so the usual call runs few of them.
if nargin < 2
    if nargin == 1 && ~isstruct(varargin{1}) && strcmpi(varargin{1}, 'defaults')
        x = legacy_defaults();
        return
    end
    varargin = problem_arguments(varargin{:});
end
varargin(end + 1:10) = {[]};
[H, f, A, b, Aeq, beq, lb, ub, x0] = varargin{1:9};

start = [];
warm = false;
if ~isempty(x0)
    [start, warm] = starting_point(x0);
end
if warm && isempty(varargin{10})
    varargin{10} = x0.Options;
end
if isa(varargin{10}, 'qpkit_options') && nargin <= 10
    settings = gateway_settings(varargin{10});
else
    settings = qpkit.internal.quadprog_settings(varargin{10:end});
end

n = numel(f);
data = varargin(1:8);
counts = cellfun('prodofsize', data);
compressed = cellfun(@issparse, data);
% A large matrix that is not sparse may be one of Octave's compact diagonal ones.
if ~(n > 0 && counts(1) == n^2 && all(counts(7:8) == 0 | counts(7:8) == n) && ...
     all(cellfun('isclass', data, 'double')) && ~any(compressed([2, 4, 6:8])) && ...
     all(compressed(1:2:5) | counts(1:2:5) <= 1e4))
    [H, f, A, b, Aeq, beq, lb, ub] = qpkit.internal.quadprog_data(data{:});
end
if warm
    start = fitting_multipliers(start, numel(b), numel(beq));
end
[x, lambda, info] = qpkit_mex('quadprog', H, f, A, b, Aeq, beq, lb, ub, start, settings);
fval = info.fval;
exitflag = info.exitflag;

% Products such as B'*W*B are asymmetric by rounding, which deserves no warning.
if info.asymmetry > 1e-12
    warning('optim:quadprog:HessianNotSym', 'H is not symmetric, so (H + H'')/2 is used.');
elseif info.zerohessian
    warning('optim:quadprog:NullHessian', 'H is empty or zero, so this is a linear program.');
end
if exitflag == -2 && ~isempty(lb) && ~isempty(ub) && any(lb(:) > ub(:))
    [x, fval] = deal([]);
    if ~isempty(start)
        x = start.x;
    end
    info.status = 'crossed bounds';
end
if nargout > 3 || settings.Verbosity > 0
    output = qpkit.internal.quadprog_output(info, b, lb, ub);
    if settings.Verbosity > 0
        fprintf('\n%s\n\n', output.message);
    end
end
if warm
    x = next_warm_start(x0, x, lambda, exitflag);
end
end

function defaults = legacy_defaults()
table = qpkit.internal.quadprog_options();
table = table(~cellfun('isempty', table(:, 2)), :);
defaults = cell2struct(table(:, 3), table(:, 2), 1);
end

function given = problem_arguments(problem)
if nargin == 0 || ~isstruct(problem) || ~isscalar(problem)
    error('qpkit:invalidArgument', 'quadprog needs H and f, or a problem struct');
end
if isfield(problem, 'solver') && ~strcmpi(problem.solver, 'quadprog')
    error('qpkit:invalidArgument', 'problem.solver must be ''quadprog''');
end
% Ignoring these would silently drop the caller's inequalities.
if any(isfield(problem, {'A', 'b'})) && ~any(isfield(problem, {'Aineq', 'bineq'}))
    error('qpkit:invalidArgument', 'a problem struct holds A and b as Aineq and bineq');
end
names = {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
given = cell(size(names));
for k = find(isfield(problem, names))
    given{k} = problem.(names{k});
end
end

function [start, warm] = starting_point(x0)
warm = ~isnumeric(x0) && ~islogical(x0);
if ~warm
    start = struct('x', qpkit.internal.vector(x0, 'x0'));
    % The library looks at a start only if its method uses one.
    if any(isnan(start.x))
        error('qpkit:invalidArgument', 'x0(%d) is NaN', find(isnan(start.x), 1));
    end
    return
end
if isstruct(x0) && isscalar(x0) && all(isfield(x0, {'X', 'Options', 'Lambda'}))
    start = x0.Lambda;
elseif isa(x0, 'optim.warmstart.QuadprogWarmStart')
    start = struct();
else
    error('qpkit:invalidArgument', ...
          'x0 must be numeric or come from optimwarmstart; options are the tenth argument');
end
start.x = qpkit.internal.vector(x0.X, 'the warm start''s X');
start.warm = true;
end

function start = fitting_multipliers(start, inequalities, equalities)
% The rows may change from one solve to the next, and the point alone is then the start.
if isfield(start, 'ineqlin') && (numel(start.ineqlin) ~= inequalities || ...
                                 numel(start.eqlin) ~= equalities || ...
                                 numel(start.lower) ~= numel(start.x))
    start = struct('x', start.x, 'warm', true);
end
end

function ws = next_warm_start(ws, x, lambda, exitflag)
if isempty(x) || ~all(isfinite(x))
    return
elseif ~isstruct(ws)
    ws = optimwarmstart(x, ws.Options);
    return
end
ws.X = x;
if exitflag > 0
    ws.Lambda = lambda;
else
    ws.Lambda = struct();
end
end
