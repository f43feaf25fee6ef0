function run_tests(pattern)
%RUN_TESTS Run the files test_*.m of this folder, or those that match PATTERN.
%   Each returns a cell array of handles to its local functions, the tests.

if nargin < 1
    pattern = 'test_*';
end
here = fileparts(mfilename('fullpath'));
addpath(here, fullfile(here, 'support'), fullfile(here, '..', '..', 'matlab'));
qpkit_setup();

passed = 0;
failed = 0;
for file = dir(fullfile(here, [pattern, '.m']))'
    [~, suite] = fileparts(file.name);
    tests = feval(suite);
    for k = 1:numel(tests)
        try
            rng(1);
            tests{k}();
            passed = passed + 1;
        catch problem
            failed = failed + 1;
            fprintf('FAILED %s: %s\n  %s\n', suite, func2str(tests{k}), problem.message);
            for frame = problem.stack(1:end - 1)'
                fprintf('  in %s, line %d\n', frame.name, frame.line);
            end
        end
    end
end
fprintf('octave: %d passed, %d failed\n', passed, failed);
if failed > 0 || passed == 0
    error('qpkit:tests', 'the Octave tests did not pass');
end
end
