function [costs, solved] = gradproj_costs(problems, names)
%GRADPROJ_COSTS What each step rule and line search, a row of NAMES, spends on each problem.
%   COSTS(problem, method, face, :) holds the products and the seconds, where face is 1 for
%   projected steps alone and 2 with FinishOnFace. SOLVED says whether the answer passed a check.

solved = false(numel(problems), size(names, 1), 2);
costs = zeros([size(solved), 2]);
for k = 1:numel(solved)
    [problem, method, face] = ind2sub(size(solved), k);
    p = problems{problem};
    solve = @() qpkit.gradproj(p.H, p.f, p.A, p.b, p.lb, p.ub, 'StepRule', names{method, 1}, ...
                               'LineSearch', names{method, 2}, 'FinishOnFace', face == 2, ...
                               'AssumeConvex', true, 'MaxIterations', 3000);
    [seconds, x, ~, exitflag, output, lambda] = best_time(solve, 3, 0.03);
    costs(problem, method, face, :) = [output.products, seconds];
    scale = max(abs([p.H * x; p.f]));
    gradient = p.H * x + p.f + p.A' * lambda.eqlin;
    downhill = max([gradient(x > p.lb); -gradient(x < p.ub)]);
    feasible = all(p.lb <= x & x <= p.ub) && all(abs(p.A * x - p.b(:)) < 1e-9);
    solved(k) = exitflag == 1 && feasible && downhill < 1.01e-8 * scale;
end
end
