function tests = test_generators()
tests = tests_among(localfunctions());
end

function test_genQF_gives_the_eigenvalues_and_the_density()
for n = [100, 151]
    for density = [0.03, 0.1, 0.4, 0.9, 1]
        wanted = [zeros(10, 1); sort(rand(n - 10, 1))];
        [Q, q] = genQF(n, density, wanted');
        assert(issparse(Q) && isequal(Q, Q') && isequal(size(q), [n, 1]) && all(abs(q) <= 1));
        assert_close(eig(full(Q)), wanted, 1e-13);
        assert(abs(nnz(Q) / n^2 - density) < 0.03 * density);
    end
end
end

function test_equal_eigenvalues_stay_diagonal()
assert(isequal(genQF(5, 1, 3 * ones(5, 1)), 3 * speye(5)));
assert(isequal(genQF(1, 1, 2), sparse(2)));
end

function test_genProblem_has_the_reports_fields()
p = genProblem(60, 12, 0.4);
assert(isequal(sort(fieldnames(p)), sort({'Q'; 'q'; 'A'; 'b'; 'density'; 'n'; 'm'})));
assert(~issparse(p.A) && isequal(size(p.A), [12, 60]) && isequal(p.b, ones(12, 1)));
assert(all(p.A(:) == 0 | p.A(:) == 1) && all(sum(p.A, 1) == 1) && all(sum(p.A, 2) >= 2));
spectrum = eig(full(p.Q));
assert(min(spectrum) >= 0 && min(spectrum) < 0.2 && max(spectrum) > 0.8 && max(spectrum) <= 1);
end

function test_the_hosts_random_state_governs_the_generators()
rng(7);
first = genProblem(20, 4, 0.5);
second = genProblem(20, 4, 0.5);
rng(7);
assert(isequal(genProblem(20, 4, 0.5), first) && ~isequal(first.Q, second.Q));
end

function test_bad_arguments_are_named()
assert_error(@() genProblem(10, 6, 0.5), 'qpkit:invalidArgument', 'm is 6');
assert_error(@() genProblem(10.5, 2, 0.5), 'qpkit:invalidArgument', 'n is 10.5');
assert_error(@() genProblem(10, 2, 40), 'qpkit:invalidArgument', 'density is 40');
assert_error(@() genQF(3, 1, [1, 2]), 'qpkit:invalidArgument', 'eigs has 2 entries');
assert_error(@() genQF(3, 1, [1, NaN, 2]), 'qpkit:invalidArgument', '(2) is NaN');
assert_error(@() genQF(1e12, 1), 'qpkit:invalidArgument', 'too many');
end
