function level = verbosity(display, default)
%VERBOSITY What a Display option asks for: 0 nothing, 1 the outcome, 2 iterations too.

if isempty(display)
    display = default;
end
switch lower(qpkit.internal.text(display, 'Display'))
    case {'off', 'none'}
        level = 0;
    case {'final', 'final-detailed', 'notify', 'notify-detailed', 'on'}
        level = 1;
    case {'iter', 'iter-detailed'}
        level = 2;
    otherwise
        error('qpkit:invalidArgument', ...
              'Display is ''%s'' but must be ''off'', ''final'' or ''iter''', display);
end
end
