function tests = test_gradproj()
tests = tests_among(localfunctions());
end

function test_knapsack_projects_on_the_simplex_as_sorting_does()
v = randn(500, 1);
shifts = (cumsum(sort(v, 'descend')) - 1) ./ (1:500)';
[x, mu] = qpkit.knapsack(1, -v', 1, 1, 0);
assert_close(mu, max(shifts), 1e-15);
assert_close(x, max(v - mu, 0), 1e-15);
assert_close(qpkit.knapsack(1, -v, 1, 1, 0, [], 'mu0', mu), x, 1e-15);
end

function test_knapsack_without_weights_is_greedy()
assert(isequal(qpkit.knapsack(0, -[60, 100, 120], [10, 20, 40], 50, 0, 1), [1; 1; 0.5]));
end

function test_knapsack_reports_what_has_no_solution()
[x, mu, exitflag] = qpkit.knapsack(1, [0, 0], 1, 3, 0, 1);
assert(isempty(x) && isempty(mu) && exitflag == -2);
assert_error(@() qpkit.knapsack(0, [1, 2], 1, 0), 'qpkit:noSolution', 'unbounded');
assert_error(@() qpkit.knapsack([1, 1, 1], [1, 2], 1, 0), 'qpkit:invalidArgument', 'd has 3');
assert_error(@() qpkit.knapsack(1, [1, 2], 1, [0, 0]), 'qpkit:invalidArgument', 'b must be');
end

function test_every_named_method_meets_the_first_order_conditions()
p = genProblem(40, 8, 0.5);
for rule = {'constant', 'bb1', 'bb2', 'gvpm', 'dai-fletcher', 'abbmin', 'bb2-face', ...
            'gvpm-face', 'abbmin-face'}
    for search = {'monotone', 'gll', 'dai-fletcher'}
        [x, fval, exitflag, output, lambda] = qpkit.gradproj(2 * p.Q, p.q, p.A, p.b, 0, 0.6, ...
            'StepRule', upper(rule{1}), 'linesearch', search{1}, 'FinishOnFace', false);
        assert(exitflag == 1 && strcmp(output.status, 'solved'));
        assert(strcmp(output.algorithm, ['gradient-projection (', rule{1}, ', ', search{1}, ')']));
        assert_close(2 * p.Q * x + p.q + p.A' * lambda.eqlin, lambda.lower - lambda.upper, 2e-8);
        assert_close(p.A * x, p.b, 1e-13);
        assert(lambda.lower' * x == 0 && lambda.upper' * (0.6 - x) == 0);
        assert_close(fval, x' * p.Q * x + p.q' * x, 1e-13);
    end
end
end

function test_trailing_arguments_may_be_left_out()
assert_close(qpkit.gradproj(single([2, 1; 1, 2]), int8([-3, -3])), [1; 1], 1e-8);
assert_close(qpkit.gradproj(speye(2), [], [1, 1], 2, struct('X0', [5, 0])), [1; 1], 1e-8);
assert(isempty(qpkit.gradproj([], [])));
end

function test_history_and_display_show_every_iteration()
p = genProblem(40, 8, 0.5);
solve = @(varargin) qpkit.gradproj(2 * p.Q, p.q, p.A, p.b, 0, [], 'MaxIterations', 4, varargin{:});
[~, fval, exitflag, output] = solve('History', true);
assert(exitflag == 0 && numel(output.history.step) == 5 && all(diff(output.history.fval) < 0));
assert(output.history.fval(end) == fval);
assert(isempty(evalc('solve();')) && sum(evalc('solve(''Display'', ''iter'');') == newline) == 7);
end

function test_each_verdict_has_its_flag()
[x, ~, exitflag, output] = qpkit.gradproj(-1, 0.1, [], [], -1, 1);
assert(x == -1 && exitflag == 1 && strcmp(output.status, 'stationary'));
[x, fval, exitflag] = qpkit.gradproj(1, 0, 1, 2, 0, 1);
assert(isempty(x) && isempty(fval) && exitflag == -2);
[~, ~, exitflag] = qpkit.gradproj(0, 1);
assert(exitflag == -3);
end

function test_bad_arguments_are_named()
refused = @(fragment, varargin) assert_error(@() qpkit.gradproj(varargin{:}), ...
                                             'qpkit:invalidArgument', fragment);
refused('H is 2-by-3', ones(2, 3), [1, 1]);
refused('f has 3 entries', eye(2), [1, 1, 1]);
refused('rows 1 and 2 of column 1', eye(2), [1, 1], ones(2), [1, 1]);
refused('beq has 0 entries', eye(2), [1, 1], [1, 1]);
refused('StepRule is ''%s''', 1, 1, 'StepRule', '%s');
refused('History is 2', 1, 1, 'History', 2);
refused('X0 has 2 entries', 1, 1, 'X0', [1, 2]);
end

function test_the_gateway_refuses_each_argument_of_the_wrong_kind()
valid = {1, 1, 1, 1, 0, 2, struct()};
for command = {'knapsack', 'gradproj', 'antigradient'}
    qpkit_mex(command{1}, valid{:});
    for k = 1:numel(valid)
        for wrong = {{1}, 'text', 1i, ones(2, 2, 2)}
            given = valid;
            given(k) = wrong;
            assert_error(@() qpkit_mex(command{1}, given{:}), 'qpkit:invalidArgument', ' ');
        end
    end
end
end

function test_arguments_are_taken_as_the_other_solvers_take_them()
assert_close(qpkit.knapsack(1, [1, 2], 1, 1, 'Mu0', 1), [1; 0], 1e-15);
assert(isequal(qpkit.gradproj([], [1, -1], [], [], 0, 1), [0; 1]));
assert_error(@() qpkit.gradproj(1, 1, 'OptimalityTolerance', Inf), ...
             'qpkit:invalidArgument', 'OptimalityTolerance');
state = warning('error', 'qpkit:notSymmetric');
restore = onCleanup(@() warning(state));
assert_error(@() qpkit.gradproj([1, 2; 0, 3], [1, 1]), 'qpkit:notSymmetric', 'H is not');
end
