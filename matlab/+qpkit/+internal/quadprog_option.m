function [name, default] = quadprog_option(name)
%QUADPROG_OPTION The proper name and the default of an option of quadprog.
%   NAME is a current or a legacy name in any letter case, or the start of just one.

[table, rows] = qpkit.internal.quadprog_options();
name = qpkit.internal.text(name, 'an option name');
if isfield(rows, lower(name))
    row = rows.(lower(name));
else
    row = find(strncmpi(name, table(:, 1), max(numel(name), 1)));
end
if ~isscalar(row)
    names = table(:, 1:2);
    error('qpkit:unknownOption', 'unknown option ''%s''; did you mean ''%s''?', ...
          name, qpkit.internal.nearest(name, names(~cellfun('isempty', names))));
end
[name, default] = table{row, [1, 3]};
end
