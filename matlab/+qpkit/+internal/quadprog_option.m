function [name, default] = quadprog_option(name)
%QUADPROG_OPTION The proper name and the default of an option of quadprog.
%   NAME is a current or a legacy name in any letter case. As with optimset, the
%   start of a name will do, but only for the options that optimset knows: that
%   list is closed, so a later option cannot make the start ambiguous.

[table, rows] = qpkit.internal.quadprog_options();
name = qpkit.internal.text(name, 'an option name');
if isfield(rows, lower(name))
    row = rows.(lower(name));
else
    row = find(strncmpi(name, table(:, 1), max(numel(name), 1)) & ~cellfun('isempty', table(:, 2)));
end
if ~isscalar(row)
    names = table(:, 1:2);
    qpkit.internal.unknown_option(name, names(~cellfun('isempty', names)));
end
[name, default] = table{row, [1, 3]};
end
