function assert_optimal(data, x, lambda, tolerance)
%ASSERT_OPTIMAL Require the KKT conditions of quadprog(DATA{:}), for all eight arguments in DATA.

[H, f, A, b, Aeq, beq, lb, ub] = data{:};
slacks = [b - A * x; x - lb; ub - x];
signed = [lambda.ineqlin; lambda.lower; lambda.upper];
gradient = H * x + f + A' * lambda.ineqlin + Aeq' * lambda.eqlin - lambda.lower + lambda.upper;
assert_close(gradient, zeros(size(x)), tolerance);
assert_close(Aeq * x, beq, tolerance);
assert(all(slacks >= -tolerance) && all(signed >= 0) && all(min(slacks, signed) <= tolerance));
end
