function tests = test_pdip()
tests = tests_among(localfunctions());
end

function r = run_pdip(varargin) %#ok<STOUT>
printed = evalc('[r.x, r.fval, r.lambda, r.code, r.tm, r.it, r.gaps] = PDIP(varargin{:});');
r.printed = printed;
end

function test_both_solvers_reach_the_reports_accuracy()
for shape = [50, 2, 0.1; 50, 25, 1; 200, 40, 0.4]'
    p = genProblem(shape(1), shape(2), shape(3));
    for solver = {'ldl', 'gmres'}
        r = run_pdip(p, 100, 1e-14, solver{1});
        assert(r.code == 1 && r.it <= 25 && r.tm > 0);
        assert(isequal(size(r.gaps), [r.it, 1]) && abs(r.gaps(end)) < 1e-14);
        assert(all(r.x >= 0) && all(r.lambda.lower >= 0) && r.x' * r.lambda.lower < 1e-11);
        assert(norm(2 * p.Q * r.x + p.q + p.A' * r.lambda.eqlin - r.lambda.lower) < 1e-11);
        assert(norm(p.A * r.x - p.b) < 1e-11);
        assert_close(r.fval, r.x' * p.Q * r.x + p.q' * r.x, 1e-13);
    end
end
end

function test_quadprog_agrees()
p = genProblem(100, 20, 0.4);
r = run_pdip(p);
options = optimoptions(@quadprog, 'Algorithm', 'interior-point-convex', 'Display', 'off');
[x, fval, ~, ~, lambda] = quadprog(2 * p.Q, p.q, [], [], p.A, p.b, zeros(100, 1), [], [], options);
assert_close([x; fval; lambda.eqlin; lambda.lower], [r.x; r.fval; r.lambda.eqlin; r.lambda.lower], 1e-7);
end

function test_the_table_has_a_row_for_each_iterate()
r = run_pdip(genProblem(30, 5, 0.4), 100, 1e-14, 'ldl');
rows = regexp(r.printed, '^ *\d+(\s+-?\d\.\d{3}e[-+]\d+){5} *$', 'match', 'lineanchors');
table = cell2mat(cellfun(@(row) {sscanf(row, '%f')'}, rows'));
assert(isequal(table(:, 1), (1:r.it)'));
assert(all(abs(table(:, 3) - r.gaps) <= 1e-3 * abs(r.gaps)));
assert(~isempty(regexp(r.printed, 'iter\s+fval\s+gap\s+dualf\s+primalf\s+sTx', 'once')));
assert(~isempty(strfind(r.printed, sprintf('terminated in %d iterations', r.it))));
end

function test_the_iteration_limit_counts_rows()
p = genProblem(30, 5, 0.4);
for limit = [1, 4]
    r = run_pdip(p, limit, 1e-14, 'ldl');
    assert(r.code == 2 && r.it == limit && numel(r.x) == 30);
end
end

function test_problems_of_another_kind_get_their_codes()
p = genProblem(4, 2, 1);
faults = {-1, setfield(setfield(p, 'A', [1 0 0 0; 0 1 0 0; 0 0 1 1]), 'b', ones(3, 1))
          -2, setfield(p, 'A', [1 1 1 0; 0 0 1 1])
          -2, setfield(p, 'A', [1 1 0 0; 0 0 1 2])
          -2, setfield(p, 'A', [1 1 1 1; 0 0 0 0])
          -2, setfield(p, 'b', [1; 0])
          -3, setfield(p, 'Q', p.Q - 2 * speye(4))};
for k = 1:size(faults, 1)
    r = run_pdip(faults{k, 2}, 100, 1e-14, 'ldl');
    assert(r.code == faults{k, 1} && isempty(r.x) && r.fval == Inf && isempty(r.lambda));
    assert(r.tm == 0 && r.it == 0 && ~isempty(strfind(r.printed, 'terminated because')));
end
end

function test_the_start_is_central_and_dual_feasible()
p = genProblem(40, 7, 0.4);
[x, lambda] = feasible_sp(p.A, p.Q, p.q);
assert_close(x, 1 ./ (p.A' * sum(p.A, 2)), 1e-15);
assert_close(2 * p.Q * x + p.q + p.A' * lambda.eqlin, lambda.lower, 1e-13);
assert(all(lambda.lower > 0));
end

function test_bad_arguments_are_named()
p = genProblem(4, 2, 1);
assert_error(@() run_pdip(p, 0), 'qpkit:invalidArgument', 'maxit');
assert_error(@() run_pdip(p, 9, NaN), 'qpkit:invalidArgument', 'tolerance');
assert_error(@() run_pdip(p, 9, 1e-9, 'qr'), 'qpkit:invalidArgument', 'solver is ''qr''');
assert_error(@() run_pdip(rmfield(p, 'b')), 'qpkit:invalidArgument', 'fields Q, q, A and b');
assert_error(@() run_pdip(setfield(p, 'q', [1; NaN; 1; 1])), 'qpkit:invalidArgument', 'q(2) is NaN');
end

function test_the_hosts_warnings_and_timer_are_left_alone()
before = warning();
tic();
pause(0.2);
run_pdip(genProblem(4, 2, 1));
assert(toc() >= 0.2 && isequal(warning(), before));
end
