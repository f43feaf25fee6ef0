function file = file_name(file)
%FILE_NAME The argument FILE as a path that the library can open: the host alone knows ~.

file = qpkit.internal.text(file, 'file');
if strncmp(file, '~/', 2) && ~isempty(getenv('HOME'))
    file = [getenv('HOME'), file(2:end)];
end
end
