function found = isprop(~, name)
%ISPROP Whether NAME is an option, under its current or its legacy name.

[~, rows] = qpkit.internal.quadprog_options();
found = isfield(rows, lower(qpkit.internal.text(name, 'an option name')));
end
