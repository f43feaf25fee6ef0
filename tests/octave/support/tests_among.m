function tests = tests_among(handles)
%TESTS_AMONG The handles, from localfunctions, whose names begin with test_.

tests = handles(strncmp(cellfun(@func2str, handles, 'UniformOutput', false), 'test_', 5));
end
