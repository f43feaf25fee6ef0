function y = svm_labels(y, X)
%SVM_LABELS The labels or values Y as a column, which must have an entry for each row of X.

if nnz(size(y) > 1) > 1
    error('qpkit:invalidArgument', 'y must be a vector; the labels come first, and then X');
end
y = qpkit.internal.vector(y, 'y');
if numel(y) ~= size(X, 1)
    error('qpkit:invalidArgument', 'y has %d entries but must have %d, one for each row of X', ...
          numel(y), size(X, 1));
end
end
