function [flags, options] = svm_options(names, given)
%SVM_OPTIONS LIBSVM's option string, if GIVEN starts with one, and the options NAMES after it.

flags = '';
if ~isempty(given) && (ischar(given{1}) || isa(given{1}, 'string'))
    first = qpkit.internal.text(given{1}, 'the option string');
    % A single word with a value after it is the name of an option.
    if isscalar(given) || ~isvarname(first)
        flags = first;
        given(1) = [];
    end
end
options = qpkit.internal.options(names, given);
end
