function value = matrix(value, name)
%MATRIX The argument called NAME as a real double matrix, full or sparse.

if ~(isnumeric(value) || islogical(value)) || ~isreal(value) || ~ismatrix(value)
    error('qpkit:invalidArgument', '%s must be a real numeric matrix', name);
end
value = double(value);
% Octave keeps eye(n) and diag(v) compact, but would expand them for the gateway.
if numel(value) > 1e4 && exist('OCTAVE_VERSION', 'builtin') && ...
   any(strcmp(typeinfo(value), {'diagonal matrix', 'permutation matrix'}))
    value = sparse(value);
end
end
