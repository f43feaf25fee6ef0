function tests = test_experiment_pdip()
tests = tests_among(localfunctions());
end

function test_it_saves_its_results_and_figures_and_names_its_peer()
folder = [tempname(), ' it''s here'];
remover = onCleanup(@() remove_folder(folder));
printed = evalc('experiment_pdip(''Size'', 40, ''Folder'', folder, ''Quadprog'', @quadprog)');
assert(~isempty(strfind(printed, ['QUADPROG is quadprog, from ', which('quadprog')])));

saved = load(fullfile(folder, 'ResultsEXP3.mat'));
results = saved.resultsEXP3;
assert(isequal({results.method}, {'PDIP-LDL', 'PDIP-GMRES', 'QUADPROG'}));
assert(isequal(size(results(2).times), size(results(2).solutions), [numel(results(2).parameters), 3]));
assert_close(results(1).fvals, results(3).fvals, 1e-8);
for name = {'size', 'constraints', 'density', 'convergence'}
    picture = fileread(fullfile(folder, ['pdip_', name{1}, '.png']));
    assert(strcmp(picture(2:4), 'PNG') && numel(picture) > 5000);
end
end

function test_bad_options_are_named()
assert_error(@() experiment_pdip('Ful', true), 'qpkit:unknownOption', '''Full''');
assert_error(@() experiment_pdip('Full', 'yes'), 'qpkit:invalidArgument', 'Full must');
end
