function save_results(folder, name, variables) %#ok<INUSD>
%SAVE_RESULTS Save the fields of the struct VARIABLES in FOLDER/NAME.mat, for either host.

file = fullfile(folder, [name, '.mat']);
save(file, '-v7', '-struct', 'variables');
fprintf('Saved %s\n', file);
end
