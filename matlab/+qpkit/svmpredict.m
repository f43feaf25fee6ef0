function [labels, accuracy, values] = svmpredict(y, X, model, varargin)
%SVMPREDICT Predict with a support vector machine, as LIBSVM's svmpredict does.
%   LABELS = qpkit.svmpredict(Y, X, MODEL) predicts the rows of X with a MODEL
%   from qpkit or LIBSVM, and prints how well that matches the true labels or
%   values Y. If those are not known, Y may be []. Features that either X or the
%   model lacks are zero. For a precomputed kernel, X is [(1:m)', K], with a
%   column of K for each training sample.
%
%   [LABELS, ACCURACY, VALUES] = qpkit.svmpredict(...) also returns
%   [percent right; mean squared error; squared correlation], and the decision
%   values, with a column for each pair of MODEL.Label: (1,2), (1,3), ..., (2,3), ...
%   A positive value favours the first of its pair.
%
%   qpkit.svmpredict(Y, X, MODEL, '-q') prints nothing.
%   qpkit.svmpredict(..., 'Threads', N) uses at most N threads.
%
%   Example:
%       x = linspace(0, 6, 100)';
%       model = qpkit.svmtrain(sin(x), x, '-s 3 -c 10 -p 0.01');
%       disp(qpkit.svmpredict([], pi / 2, model))
%
%   See also qpkit.svmtrain, qpkit.loadmodel.

narginchk(3, Inf);
[flags, options] = qpkit.internal.svm_options({'Threads'}, varargin);
is_quiet = read_flags(flags) || isempty(y);
X = qpkit.internal.matrix(X, 'X');
if isempty(y)
    y = nan(size(X, 1), 1);
end
y = qpkit.internal.svm_labels(y, X);

[labels, values] = qpkit_mex('svmpredict', X, model, nargout > 2, options);

accuracy = qpkit.internal.svm_accuracy(y, labels);
if is_quiet
    return
elseif model.Parameters(1) == 0
    fprintf('Accuracy = %g%% (%d/%d) (classification)\n', accuracy(1), sum(y == labels), numel(y));
else
    fprintf('Mean squared error = %g (regression)\n', accuracy(2));
    fprintf('Squared correlation coefficient = %g (regression)\n', accuracy(3));
end
end

function is_quiet = read_flags(flags)
words = regexp(flags, '-b\s+\S+|\S+', 'match');
for word = regexprep(words, '\s+', ' ')
    if strcmp(word{1}, '-b 1')
        error('qpkit:invalidArgument', ...
              'option -b asks for probability estimates, which qpkit lacks');
    elseif ~any(strcmp(word{1}, {'-q', '-b 0'}))
        error('qpkit:invalidArgument', 'option %s is unknown: svmpredict has -q and -b 0', word{1});
    end
end
is_quiet = any(strcmp(words, '-q'));
end
