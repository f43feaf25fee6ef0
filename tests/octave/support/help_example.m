function code = help_example(file)
%HELP_EXAMPLE The lines that a function's help text indents under "Example:".

block = regexp(fileread(file), '% +Example:\n((?:% {5,}[^\n]*\n)+)', 'tokens', 'once');
assert(~isempty(block), '%s has no example', file);
code = regexprep(block{1}, '^%', '', 'lineanchors');
end
