function runs = quadprog_times(calls, options, repeats)
%QUADPROG_TIMES Solve each problem of the cell array CALLS, and keep the time and the answer.

warning('off', 'optim:quadprog:NullHessian');
runs = cell(size(calls));
for k = 1:numel(calls)
    p = calls{k};
    solve = @() quadprog(p.H, p.f, p.A, p.b, p.Aeq, p.beq, p.lb, p.ub, [], options);
    [seconds, x, ~, flag, output, lambda] = best_time(solve, repeats, 1);
    runs{k} = struct('seconds', seconds, 'x', x, 'flag', flag, 'iterations', output.iterations, ...
                     'method', output.algorithm, 'ineqlin', lambda.ineqlin, ...
                     'eqlin', lambda.eqlin, 'w', lambda.upper - lambda.lower);
end
end
