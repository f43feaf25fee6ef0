function tests = test_experiment_stqp()
tests = tests_among(localfunctions());
end

function test_a_matrix_of_the_user_joins_the_generated_problems()
folder = tempname();
mkdir(folder);
file = fullfile(folder, 'mine.txt');
dlmwrite(file, [0, -4; -4, 0], ' '); %#ok<DLMWT>
printed = evalc('experiment_stqp(''Data'', file, ''MaxTime'', 0.02, ''Folder'', folder)');
saved = load(fullfile(folder, 'stqp.mat'));
drawn = exist(fullfile(folder, 'stqp.png'), 'file');
delete(fullfile(folder, '*'));
rmdir(folder);

assert(drawn && ~isempty(strfind(printed, '-5.499347')));
assert(isequal(saved.matrices(end).values, [-2, -2, -2]) && ~any(isnan([saved.matrices.proof])));
sizes = vertcat(saved.graphs.sizes);
assert(all(max(sizes, [], 2) <= (20:5:40)'));
end

function test_data_must_hold_a_problem()
assert_error(@() experiment_stqp('Data', 'notes.doc', 'Folder', tempdir()), 'qpkit:io', 'holds no');
end
