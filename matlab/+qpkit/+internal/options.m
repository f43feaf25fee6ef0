function options = options(names, given)
%OPTIONS Collect a function's options under their proper names.
%   OPTIONS(NAMES, GIVEN) reads the cell array GIVEN, which holds a struct,
%   name-value pairs, or a struct and then pairs, in any letter case. The
%   result has a field for each of NAMES, which is [] unless it was given.
%   The library holds the defaults and checks the values.

options = cell2struct(cell(numel(names), 1), names(:), 1);
if ~isempty(given) && isstruct(given{1}) && isscalar(given{1})
    pairs = [fieldnames(given{1}), struct2cell(given{1})]';
    given = [pairs(:)', given(2:end)];
elseif ~isempty(given) && isnumeric(given{1}) && isempty(given{1})
    given(1) = [];
end
if mod(numel(given), 2) ~= 0
    error('qpkit:invalidArgument', 'options must be a struct or name-value pairs');
end

for k = 1:2:numel(given)
    % In Octave a call of another file takes longer than the rest of this loop.
    name = given{k};
    if ~ischar(name) || ~isrow(name)
        name = qpkit.internal.text(name, 'an option name');
    end
    match = strcmpi(name, names);
    if ~any(match)
        qpkit.internal.unknown_option(name, names);
    end
    value = given{k + 1};
    if isa(value, 'string')
        value = char(value);
    end
    options.(names{match}) = value;
end
end
