function output = quadprog_output(info, lb, ub)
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
        message = sprintf('The problem is infeasible: lb(%d) = %g exceeds ub(%d) = %g.', ...
                          k, lb(k), k, ub(k));
    case 'infeasible'
        message = 'The problem is infeasible: no point satisfies the constraints.';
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
