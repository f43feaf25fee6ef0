function value = subsref(options, path)
%SUBSREF Read an option, or its default if it was not set.

[name, value] = qpkit.internal.quadprog_option(path(1).subs);
if isfield(options.settings, name) && ~isempty(options.settings.(name))
    value = options.settings.(name);
end
if numel(path) > 1
    value = subsref(value, path(2:end));
end
end
