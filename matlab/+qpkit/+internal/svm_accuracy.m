function accuracy = svm_accuracy(y, predictions)
%SVM_ACCURACY LIBSVM's [percent right; mean squared error; squared correlation].
%   Each is NaN if an entry of Y or PREDICTIONS is, or if there are none.

count = numel(y);
a = y - sum(y) / count;
b = predictions - sum(predictions) / count;
accuracy = [100 * sum(y == predictions); sum((y - predictions) .^ 2)] / count;
accuracy(3) = (a' * b) ^ 2 / ((a' * a) * (b' * b));
if isnan(accuracy(2))
    accuracy(1) = NaN;
end
end
