function output = quadprog_output(info, b, lb, ub)
%QUADPROG_OUTPUT The fourth output of quadprog, from the gateway's INFO.

switch info.status
    case 'solved'
        message = 'Minimum found that satisfies the constraints.';
    case 'stationary'
        message = 'Found a point that meets the first-order conditions. The problem is not convex.';
    case 'stalled'
        message = 'Stalled at a feasible point that does not meet OptimalityTolerance.';
    case 'iteration limit'
        message = 'Stopped at the iteration limit, MaxIterations, with the best point so far.';
    case 'time limit'
        message = 'Stopped at the time limit, MaxTime, with the best point so far.';
    case 'cancelled'
        message = 'Interrupted, with the best point so far.';
    case 'crossed bounds'
        k = find(lb(:) > ub(:), 1);
        message = sprintf('The problem is infeasible: lb(%d) = %g exceeds ub(%d) = %g by %g.', ...
                          k, lb(k), k, ub(k), lb(k) - ub(k));
    case 'infeasible'
        message = ['The problem is infeasible: ', impossible_limit(b, lb, ub), '.'];
    case 'unbounded'
        message = 'The problem is unbounded: the objective falls without limit.';
    case 'not convex'
        message = sprintf('The problem is not convex: negative curvature shows at H(%d,%d).', ...
                          info.entry, info.entry);
    otherwise
        message = 'No further step could be computed, and no feasible point was found.';
end
output = struct('message', message, 'algorithm', info.algorithm, ...
                'firstorderopt', info.firstorderopt, 'constrviolation', info.constrviolation, ...
                'iterations', info.iterations, 'linearsolver', info.linearsolver, ...
                'cgiterations', info.cgiterations, 'certificate', info.certificate);
end

function reason = impossible_limit(b, lb, ub)
% An infinity of the wrong sign is nearly always a slip, so it is named.
if any(lb(:) == Inf)
    reason = sprintf('lb(%d) is Inf', find(lb == Inf, 1));
elseif any(ub(:) == -Inf)
    reason = sprintf('ub(%d) is -Inf', find(ub == -Inf, 1));
elseif any(b(:) == -Inf)
    reason = sprintf('b(%d) is -Inf', find(b == -Inf, 1));
else
    reason = 'no point satisfies the constraints';
end
end
