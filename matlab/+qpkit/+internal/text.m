function value = text(value, name)
%TEXT The argument called NAME as a row of characters.

if isa(value, 'string') && isscalar(value)
    value = char(value);
end
if ~ischar(value) || ~(isrow(value) || isempty(value))
    error('qpkit:invalidArgument', '%s must be text', name);
end
end
