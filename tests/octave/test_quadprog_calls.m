function tests = test_quadprog_calls()
% The calling forms, argument rules and outputs of quadprog.
tests = tests_among(localfunctions());
end

function varargout = solve(varargin)
varargin(end + 1:9) = {[]};
[varargout{1:max(nargout, 1)}] = quadprog(varargin{:}, struct('Display', 'off'));
end

function test_the_dropin_is_an_m_file()
assert(exist('quadprog', 'file') == 2 && ~isempty(strfind(which('quadprog'), 'dropin')));
end

function test_all_outputs_of_a_general_problem()
for n = [4, 30, 120]
    data = random_qp(n);
    [x, fval, exitflag, output, lambda] = solve(data{:});
    assert(exitflag == 1);
    assert_optimal(data, x, lambda, 1e-9);
    assert_close(fval, x' * data{1} * x / 2 + data{2}' * x, 1e-12);
    assert(all(isfield(output, {'message', 'algorithm', 'firstorderopt', 'constrviolation', ...
                                'iterations', 'linearsolver', 'cgiterations'})));
    assert(output.firstorderopt < 1e-8 && output.constrviolation < 1e-8);
    assert(all(lambda.lower(x > -1) == 0) && all(lambda.upper(x < 1) == 0));
end
end

function test_any_tail_may_be_left_out()
data = {eye(2), [-4; -4], [1 0], 3, [0 1], 1, [-9; -9], [2; 9], [0; 0], []};
answers = {2, [4; 4]; 4, [3; 4]; 6, [3; 1]; 7, [3; 1]; 8, [2; 1]; 9, [2; 1]; 10, [2; 1]};
for k = 1:size(answers, 1)
    x = assert_warning(@() quadprog(data{1:answers{k, 1}}), '');
    assert_close(x, answers{k, 2}, 1e-9);
end
end

function test_a_problem_struct()
problem = struct('H', eye(2), 'f', [-4; -4], 'Aineq', [1 0], 'bineq', 3, 'ub', [9; 1], ...
                 'solver', 'quadprog', 'options', optimoptions('quadprog', 'Display', 'off'));
assert_close(quadprog(problem), [3; 1], 1e-9);
problem.solver = 'linprog';
assert_error(@() quadprog(problem), 'qpkit:invalidArgument', 'problem.solver');
assert_error(@() quadprog(struct('H', 1, 'A', 1, 'b', 1)), 'qpkit:invalidArgument', 'Aineq');
assert_error(@() quadprog(), 'qpkit:invalidArgument', 'needs H and f');
assert_error(@() quadprog(eye(2)), 'qpkit:invalidArgument', 'needs H and f');
end

function test_multipliers_have_their_shapes_without_constraints()
for none = {[], zeros(0, 2), sparse(0, 2)}
    [~, ~, ~, ~, lambda] = solve(eye(2), [1, 1], none{1}, zeros(0, 1), none{1}, []);
    assert(isequal(lambda.lower, lambda.upper, [0; 0]));
    assert(isequal(size(lambda.ineqlin), size(lambda.eqlin), [0, 1]));
end
end

function test_other_classes_and_shapes_are_converted()
[x, fval, ~, ~, lambda] = solve(single(eye(4)), int8(-[1 3; 2 4]), logical([0 0 0 1]), true, ...
                                [], [], sparse(2, 2), uint8([9 2; 9 9]));
assert(isa(x, 'double') && ~issparse(x) && ~issparse(fval) && ~issparse(lambda.lower));
assert_close(x, [1; 2; 2; 1], 1e-9);
end

function test_a_large_diagonal_matrix_is_not_expanded()
n = 1e5;
assert_close(solve(2 * eye(n), -(1:n), [], [], [], [], [], 5 * ones(n, 1)), min((1:n)' / 2, 5), 1e-9);
end

function test_warnings_have_matlabs_identifiers()
linear = {[1; 1], [], [], [], [], [0; 0]};
assert_warning(@() solve([], linear{:}), 'optim:quadprog:NullHessian');
assert_warning(@() solve(zeros(2), linear{:}), 'optim:quadprog:NullHessian');
assert_warning(@() solve([2 2; 0 2], [1; 1]), 'optim:quadprog:HessianNotSym');
assert_warning(@() solve([2, 1 + eps(); 1, 2], [1; 1]), '');

bounded = @(lb, ub) solve(eye(2), [5; -5], [], [], [], [], lb, ub);
x = [assert_warning(@() bounded(1, []), 'optimlib:checkbounds:PadLbWithMinusInf'), ...
     assert_warning(@() bounded([], -6), 'optimlib:checkbounds:PadUbWithInf'), ...
     assert_warning(@() bounded([1 6 9], []), 'optimlib:checkbounds:IgnoringExtraLbs'), ...
     assert_warning(@() bounded([], [0 1 -9]), 'optimlib:checkbounds:IgnoringExtraUbs')];
assert_close(x, [1 -6 1 -5; 5 5 6 1], 1e-9);
end

function test_crossed_bounds_return_the_start()
[x, fval, exitflag, output] = solve(eye(2), [1; 1], [], [], [], [], [0; 2], [1; 1], [7; 8]);
assert(isequal(x, [7; 8]) && isempty(fval) && exitflag == -2);
assert(~isempty(strfind(output.message, 'lb(2) = 2 exceeds ub(2) = 1')));
assert(isempty(solve(eye(2), [1; 1], [], [], [], [], [0; 2], [1; 1])));
end

function test_the_message_names_an_impossible_limit()
cases = {{[], [], [], [], [0; 1 + eps()], [1; 1]}, 'exceeds ub(2) = 1 by 2.2'
         {[], [], [], [], [0; Inf]}, 'lb(2) is Inf'
         {[], [], [], [], [], [0; -Inf]}, 'ub(2) is -Inf'
         {eye(2), [0; -Inf]}, 'b(2) is -Inf'};
for k = 1:size(cases, 1)
    [~, ~, exitflag, output] = solve(eye(2), [1; 1], cases{k, 1}{:});
    assert(exitflag == -2 && ~isempty(strfind(output.message, cases{k, 2})));
end
end

function test_a_scalar_zero_hessian_makes_a_linear_program()
x = assert_warning(@() solve(0, [1; -1], [], [], [], [], [2; 2], [3; 3]), 'optim:quadprog:NullHessian');
assert(isequal(x, [2; 3]));
assert_error(@() solve(1, [1; -1]), 'qpkit:invalidArgument', 'f has 2 entries');
end

function test_nan_is_refused_in_bounds_that_would_be_cut()
assert_error(@() solve(1, 1, [], [], [], [], [0, NaN]), 'qpkit:invalidArgument', 'lb(2) is NaN');
end

function test_an_infinite_right_side_has_multiplier_zero()
[~, ~, ~, ~, lambda] = solve(eye(2), [-3; -3], eye(2), [Inf; 1]);
assert(lambda.ineqlin(1) == 0);
assert_close(lambda.ineqlin(2), 2, 1e-9);
end

function test_bad_entries_are_named()
names = {'H(2,1)', 'f(2)', 'A(2,1)', 'b(2)', 'Aeq(2,1)', 'beq(2)', 'lb(2)', 'ub(2)', 'x0(2)'};
good = [random_qp(8), {zeros(8, 1)}];
for k = 1:numel(good)
    data = good;
    data{k}(2) = NaN;
    assert_error(@() solve(data{:}), 'qpkit:invalidArgument', [names{k}, ' is NaN']);
    if any(k == [1, 2, 3, 5, 6])
        data{k}(2) = Inf;
        assert_error(@() solve(data{:}), 'qpkit:invalidArgument', [names{k}, ' is infinite']);
    end
end
end

function test_bad_classes_and_sizes_are_named()
names = {'H', 'f', 'A', 'b', 'Aeq', 'beq', 'lb', 'ub', 'x0'};
good = [random_qp(8), {zeros(8, 1)}];
for k = 1:numel(good)
    for bad = {good{k} + 1i, {1}, 'text', struct('a', 1), @sin}
        data = good;
        data{k} = bad{1};
        assert_error(@() solve(data{:}), 'qpkit:invalidArgument', [names{k}, ' must be']);
    end
end
assert_error(@() solve(ones(2, 3), [1; 1]), 'qpkit:invalidArgument', 'H is 2-by-3');
assert_error(@() solve(ones(1, 4), [1; 1]), 'qpkit:invalidArgument', 'H is 1-by-4');
assert_error(@() solve(eye(2), [1; 1; 1]), 'qpkit:invalidArgument', 'f has 3 entries');
assert_error(@() solve(eye(4), ones(4, 1), ones(2, 3), [1; 1]), 'qpkit:invalidArgument', 'A ');
assert_error(@() solve(eye(2), [1; 1], [1 1]), 'qpkit:invalidArgument', 'b has 0 entries');
assert_error(@() solve(eye(2), [1; 1], [], 1), 'qpkit:invalidArgument', 'b has 1 entr');
assert_error(@() solve(eye(2), [1; 1], [], [], [1 1], [1 1]), 'qpkit:invalidArgument', 'beq has 2');
assert_error(@() solve([], []), 'qpkit:invalidArgument', 'empty');
end

function test_inputs_are_not_changed()
data = random_qp(12);
data{1}(1, 2) = data{1}(1, 2) + 0.1;
copies = cellfun(@(value) {value + 0}, data);
assert_warning(@() solve(data{:}), 'optim:quadprog:HessianNotSym');
assert(isequal(data, copies));
end

function test_a_warm_start_follows_a_drifting_problem_in_fewer_iterations()
data = random_qp(30);
ws = optimwarmstart(zeros(30, 1), optimoptions('quadprog', 'Display', 'off'));
iterations = [0, 0];
for step = 1:10
    data{2} = data{2} + 0.01 * randn(30, 1);
    [ws, ~, exitflag, warm, lambda] = quadprog(data{:}, ws);
    [~, ~, ~, cold] = solve(data{:});
    assert(exitflag == 1);
    assert_optimal(data, ws.X, lambda, 1e-9);
    iterations = iterations + [warm.iterations, cold.iterations];
end
assert(iterations(1) < iterations(2) / 2);
end

function test_a_warm_start_survives_other_rows_and_an_infeasible_step()
ws = optimwarmstart([0, 0], struct('Display', 'off'));
ws = quadprog(eye(2), [-4; -4], [1 0], 1, [], [], [], [], ws);
[ws, ~, exitflag] = quadprog(eye(2), [-4; -4], [1 0; -1 0], [1; -2], [], [], [], [], ws);
assert(exitflag == -2);
ws = quadprog(eye(2), [-4; -4], [], [], [0 1], 2, [], [], ws);
assert_close(ws.X, [4; 2], 1e-9);
end

function test_the_tests_of_octaves_optim_package_pass_with_ours_in_front()
output = in_new_octave(strjoin({
    'pkg load optim'
    'theirs = which(''quadprog'');'
    'qpkit_setup();'
    'assert(~strcmp(which(''quadprog''), theirs));'
    'for file = {theirs, which(''lsqlin'')}'
    '    [passed, total] = test(file{1}, ''quiet'', 1);'
    '    assert(passed == total && total > 0);'
    'end'
    'qpkit_setup(''nodropin'');'
    'assert(strcmp(which(''quadprog''), theirs) && ~exist(''optimoptions''));'}', newline()));
assert(~isempty(strfind(output, 'Minimum found')));
end
