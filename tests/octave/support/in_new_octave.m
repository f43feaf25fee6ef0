function output = in_new_octave(code, before)
%IN_NEW_OCTAVE Run CODE in another Octave that has qpkit set up, and return what it prints.
%   It runs in an empty folder and must end well. BEFORE is shell text to put in
%   front of its command, such as 'ulimit -v 4000000;'.

if nargin < 2
    before = '';
end
folder = tempname();
mkdir(folder);
remover = onCleanup(@() remove_folder(folder));
file = fopen(fullfile(folder, 'commands.m'), 'w');
quoted = strrep({fileparts(which('qpkit_setup')), fileparts(mfilename('fullpath'))}, '''', '''''');
fprintf(file, 'addpath(''%s'', ''%s'');\nqpkit_setup();\n%s\n', quoted{:}, code);
fclose(file);
[status, output] = system(sprintf('cd "%s"; %s "%s" --norc --no-history --quiet commands.m 2>&1', ...
                                  folder, before, fullfile(OCTAVE_HOME(), 'bin', 'octave-cli')));
assert(status == 0, 'Octave ended with status %d:\n%s', status, output);
end
