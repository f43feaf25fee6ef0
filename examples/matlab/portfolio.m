% The efficient frontier of a long-only portfolio: least variance for each expected return.

rng(1);
assets = 30;
returns = 0.01 * rand(1, assets) + 0.02 * randn(250, 1) * rand(1, assets) + 0.03 * randn(250, assets);
expected = mean(returns);
covariance = cov(returns);
options = optimoptions('quadprog', 'Display', 'off');

fprintf('  return    risk  assets held\n');
for target = linspace(mean(expected), max(expected), 6)
    % The return is at least the target, the weights sum to 1, and none is negative.
    [weights, half_variance, exitflag] = quadprog(covariance, [], -expected, -target, ...
        ones(1, assets), 1, zeros(assets, 1), [], [], options);
    assert(exitflag == 1);
    fprintf('%7.2f%% %6.2f%% %12d\n', 100 * target, 100 * sqrt(2 * half_variance), ...
            sum(weights > 1e-9));
end
