function tests = test_options()
tests = tests_among(localfunctions());
end

function test_names_match_in_any_case_and_pairs_override_a_struct()
given = {struct('maxtime', 1, 'SEED', 2), 'MAXTIME', 3};
options = qpkit.internal.options({'MaxTime', 'Seed', 'Threads'}, given);
assert(isequal(options, struct('MaxTime', 3, 'Seed', 2, 'Threads', [])));
end

function test_a_misspelt_name_gets_a_suggestion()
assert_error(@() qpkit.internal.options({'Seed', 'Threads'}, {'Treads%s', 1}), ...
             'qpkit:unknownOption', '''Treads%s''; did you mean ''Threads''');
end

function test_only_a_likely_name_is_suggested()
assert_error(@() qpkit.stqp(1, 'Se', 1), 'qpkit:unknownOption', 'mean ''Seed'' or ''Selection''?');
assert_error(@() qpkit.stqp(1, 'Colour', 1), 'qpkit:unknownOption', 'the options are Method, X0');
assert_error(@() optimoptions('quadprog', 'Th', 1), 'qpkit:unknownOption', 'mean ''Threads''?');
end

function test_the_gateway_refuses_an_unknown_command()
assert_error(@() qpkit_mex('%n'), 'qpkit:invalidArgument', 'no command ''%n''');
end

function test_an_error_of_the_library_spells_an_option_as_the_caller_does()
calls = {'MaxTime', @(varargin) qpkit.maxclique(1, varargin{:})
         'MaxTime', @(varargin) qpkit.svmtrain(1, 1, varargin{:})
         'StepTolerance', @(varargin) qpkit.quadprog(1, 1, [], [], [], [], [], [], [], varargin{:})
         'OptimalityTolerance', @(varargin) qpkit.gradproj(1, 1, varargin{:})
         'Mu0', @(varargin) qpkit.knapsack(1, 1, 1, 1, varargin{:})
         'Target', @(varargin) qpkit.stqp(1, varargin{:})};
for k = 1:size(calls, 1)
    assert_error(@() calls{k, 2}(calls{k, 1}, NaN), 'qpkit:invalidArgument', [calls{k, 1}, ' is NaN']);
end
assert_error(@() qpkit.svmtrain(1, 1, 'WorkingSet', 1), 'qpkit:invalidArgument', 'WorkingSet is 1');
assert_error(@() qpkit.quadprog(1, 1, [], [], [], [], [], [], Inf, 'Algorithm', 'active-set'), ...
             'qpkit:invalidArgument', 'x0(1) is infinite');
end
