function [lambda_n, f_min, norma, alfa] = projection_routine(Q, q, lambda, anti_grad, N, ...
                                                             epsilon, C, tol, ~)
%PROJECTION_ROUTINE One step of the SVR report's projected gradient method.
%   [LAMBDA_N, F_MIN, NORMA, ALFA] = PROJECTION_ROUTINE(Q, q, LAMBDA, ANTI_GRAD,
%   N, EPSILON, C, TOL, ISIN_BORDER) projects ANTI_GRAD, which is
%   -(LAMBDA*Q + q), on the tangent cone at LAMBDA, and takes the exact step
%   ALFA along it, cut at the first bound. LAMBDA_N is the new point, F_MIN the
%   objective at LAMBDA, and NORMA the norm of the direction. If that is at most
%   EPSILON, ALFA is 0. ISIN_BORDER is not needed: one projection serves points
%   inside the box and on its border. See PGM for the other arguments.
%
%   Example:
%       Q = [2 1 -2 -1; 1 2 -1 -2]; Q = [Q; -Q]; q = [-1 1 1 -1] + 0.01;
%       lambda = projection_routine(Q, q, zeros(1, 4), -q, 4, 1e-2, 10, 1e-12, true)
%
%   See also PGM, AP.

narginchk(8, 9);
[signs, q, lambda, anti_grad] = svr_arguments(N, C, tol, 'q', q, 'lambda', lambda, ...
                                              'anti_grad', anti_grad);
Q = svr_hessian(Q, N);
options = struct('Tolerance', svr_scalar(epsilon, 'epsilon'), 'Margin', tol, ...
                 'MaxIterations', 1, 'History', true, 'AssumeConvex', true);
% The unknown is the move from lambda, so that the gradient is the caller's.
C = double(C);
[move, info] = qpkit_mex('antigradient', Q, -anti_grad, signs, 0, min(-lambda, 0), ...
                         max(C - lambda, 0), options);
lambda_n = (lambda + move)';
lambda_n(move == C - lambda) = C;
f_min = lambda' * (Q * lambda / 2 + q);
norma = info.history.firstorderopt(1);
alfa = info.history.step(end);
end
