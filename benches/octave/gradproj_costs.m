function [costs, solved] = gradproj_costs(problems, names)
%GRADPROJ_COSTS What each step rule and line search, a row of NAMES, spends on each problem.
%   COSTS(problem, method, face, :) holds the products and the seconds, where face is 1 for
%   projected steps alone and 2 with FinishOnFace. SOLVED says whether the answer passed a check.

solved = false(numel(problems), size(names, 1), 2);
[products, seconds] = deal(zeros(size(solved)), Inf(size(solved)));
% The repeats lie far apart, so that a slow spell of the machine does not fall on one method.
for pass = 1:4
    for k = find(pass == 1 | (solved(:) & seconds(:) < 0.05))'
        [problem, method, face] = ind2sub(size(solved), k);
        p = problems{problem};
        start = tic();
        [x, ~, exitflag, output, lambda] = qpkit.gradproj(p.H, p.f, p.A, p.b, p.lb, p.ub, ...
            'StepRule', names{method, 1}, 'LineSearch', names{method, 2}, ...
            'FinishOnFace', face == 2, 'AssumeConvex', true, 'MaxIterations', 3000);
        [products(k), seconds(k)] = deal(output.products, min(seconds(k), toc(start)));
        solved(k) = exitflag == 1 && is_solution(p, x, lambda.eqlin);
    end
end
costs = cat(4, products, seconds);
end

function holds = is_solution(p, x, eqlin)
Hx = p.H * x;
reduced = Hx + p.f + p.A' * eqlin;
downhill = max([reduced(x > p.lb); -reduced(x < p.ub)]);
feasible = all(p.lb <= x & x <= p.ub) && all(abs(p.A * x - p.b(:)) < 1e-9);
holds = feasible && downhill < 1.01e-8 * max(abs([Hx; p.f]));
end
