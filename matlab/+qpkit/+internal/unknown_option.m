function unknown_option(name, names)
%UNKNOWN_OPTION Raise the error for a NAME that is none of NAMES.
%   It suggests the names that begin with NAME, or else the nearest one if that
%   takes few edits. Otherwise it lists them all.

names = unique(names(:)', 'stable');
likely = names(strncmpi(name, names, max(numel(name), 1)));
[edits, nearest] = min(cellfun(@(other) edit_distance(lower(name), lower(other)), names));
if isempty(likely) && 2 * edits <= numel(name)
    likely = names(nearest);
end
if isempty(likely)
    hint = ['the options are ', strjoin(names, ', ')];
else
    hint = ['did you mean ''', strjoin(likely, ''' or '''), '''?'];
end
error('qpkit:unknownOption', 'unknown option ''%s''; %s', name, hint);
end

function distance = edit_distance(a, b)
steps = 0:numel(b);
row = steps;
for i = 1:numel(a)
    row = [i, min(row(2:end) + 1, row(1:end - 1) + (a(i) ~= b))];
    row = cummin(row - steps) + steps;
end
distance = row(end);
end
