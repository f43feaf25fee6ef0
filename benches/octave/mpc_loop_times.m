function result = mpc_loop_times(n, solves)
%MPC_LOOP_TIMES Time quadprog and Octave's qp on a sequence of condensed control problems.
%   A chain of three masses has N/2 steps of two bounded forces, and N limits on
%   its first position. A disturbance keeps pushing it against them.

steps = n / 2;
stiffness = toeplitz([2, -1, 0]);
transition = expm(0.3 * [zeros(3), eye(3), zeros(3, 2); -stiffness, -0.1 * eye(3), [1 0; 0 0; 0 1]; zeros(2, 8)]);
[dynamics, inputs] = deal(transition(1:6, 1:6), transition(1:6, 7:8));
[free, forced] = deal(zeros(6 * steps, 6), zeros(6 * steps, n));
[state_map, input_map] = deal(eye(6), zeros(6, n));
for k = 1:steps
    [state_map, input_map] = deal(dynamics * state_map, dynamics * input_map);
    input_map(:, 2 * k - 1:2 * k) = inputs;
    [free(6 * k - 5:6 * k, :), forced(6 * k - 5:6 * k, :)] = deal(state_map, input_map);
end
H = forced' * forced + 0.1 * eye(n);
A = [forced(1:6:end, :); -forced(1:6:end, :)];
ub = 0.5 * ones(n, 1);
lb = -ub;
options = optimoptions('quadprog', 'Display', 'off');

% The closed loop fixes the problems. A limit gives way where no force could keep to it.
rng(1);
[f, b] = deal(zeros(n, solves));
state = zeros(6, 1);
for k = 1:solves
    drift = free * state;
    f(:, k) = forced' * drift;
    b(:, k) = max(0.6 - [drift(1:6:end); -drift(1:6:end)], 0.01);
    forces = quadprog(H, f(:, k), A, b(:, k), [], [], lb, ub, [], options);
    state = dynamics * state + inputs * forces(1:2) + [zeros(3, 1); 0.2 * randn(3, 1)];
end

[cold, warm, theirs] = deal(zeros(n, solves));
timer = tic();
for k = 1:solves
    cold(:, k) = quadprog(H, f(:, k), A, b(:, k), [], [], lb, ub, [], options);
end
result.cold = toc(timer);

ws = optimwarmstart(zeros(n, 1), options);
timer = tic();
for k = 1:solves
    ws = quadprog(H, f(:, k), A, b(:, k), [], [], lb, ub, ws);
    warm(:, k) = ws.X;
end
result.warm = toc(timer);

% qp starts from 0, which is feasible, and so needs no first phase.
timer = tic();
for k = 1:solves
    theirs(:, k) = qp(zeros(n, 1), H, f(:, k), [], [], lb, ub, [], A, b(:, k));
end
result.qp = toc(timer);

result.difference = norm([cold(:) - theirs(:); warm(:) - theirs(:)], Inf);
result.active = mean(sum(A * cold > b - 1e-9) + sum(abs(cold) > ub - 1e-9));
end
