function assert_error(action, identifier, fragment)
%ASSERT_ERROR Require that ACTION raises IDENTIFIER, with FRAGMENT in the message.

try
    action();
catch problem
    assert(strcmp(problem.identifier, identifier) && ~isempty(strfind(problem.message, fragment)), ...
           'expected %s with "%s", got %s: %s', identifier, fragment, ...
           problem.identifier, problem.message);
    return
end
error('%s raised no error', func2str(action));
end
