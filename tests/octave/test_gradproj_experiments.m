function tests = test_gradproj_experiments()
tests = tests_among(localfunctions());
end

function [folder, remover] = scratch_folder()
folder = tempname();
mkdir(folder);
remover = onCleanup(@() remove(folder));
end

function remove(folder)
delete(fullfile(folder, '*'));
rmdir(folder);
end

function file = written(folder, text)
file = fullfile(folder, 'data.csv');
handle = fopen(file, 'w');
fwrite(handle, text);
fclose(handle);
end

function test_the_svr_experiment_reads_a_spreadsheet_and_descends_to_the_minimum()
[folder, remover] = scratch_folder(); %#ok<ASGLU>
rows = sprintf('%g, %g\r\n', [1:8; sin(1:8)] / 8);
file = written(folder, [char([239, 187, 191]), sprintf('x,y\r\n'), rows]); %#ok<NASGU>
results = [];
evalc('results = experiment_svr(''Data'', file, ''Folder'', folder);');
assert(numel(results) == 7 && exist(fullfile(folder, 'svr.mat'), 'file'));
for run = results
    errors = run.exact(1).errors;
    assert(all(diff(errors) <= 0) && errors(end) > -1e-9);
end
assert(results(1).exact(1).converged && results(1).exact(1).errors(end) < 1e-3);
end

function test_a_bad_line_of_data_is_named()
[folder, remover] = scratch_folder(); %#ok<ASGLU>
file = written(folder, sprintf('x,y\n1,2\n\n3,four\n'));
assert_error(@() experiment_svr('Data', file, 'Folder', folder), 'qpkit:format', 'line 4');
end
