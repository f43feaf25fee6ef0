% Support vector regression of a noisy sine, with LIBSVM's option letters.

rng(1);
X = 6 * rand(200, 1);
y = sin(X) + 0.1 * randn(200, 1);
model = qpkit.svmtrain(y, X, '-s 3 -t 2 -c 10 -g 0.5 -p 0.1 -q');

points = linspace(0.2, 5.8, 50)';
fitted = qpkit.svmpredict(sin(points), points, model, '-q');
worst = max(abs(fitted - sin(points)));
fprintf('%d support vectors; the fit is within %.3f of the sine.\n', model.totalSV, worst);
assert(worst < 0.15);
