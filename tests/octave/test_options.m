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

function test_the_gateway_refuses_an_unknown_command()
assert_error(@() qpkit_mex('%n'), 'qpkit:invalidArgument', 'no command ''%n''');
end
