% The workflow of the PDIP report: a random QP on simplices, solved by PDIP and by quadprog.

rng(1);
p = genProblem(1000, 200, 0.4);

timer = tic();
[x, fval] = PDIP(p, 100, 1e-14, 'ldl');
pdip_seconds = toc(timer);

timer = tic();
[xq, fq] = quadprog(2 * p.Q, p.q, [], [], p.A, p.b, zeros(1000, 1));
quadprog_seconds = toc(timer);

fprintf('PDIP      %.3f s   objective %.12f\n', pdip_seconds, fval);
fprintf('quadprog  %.3f s   objective %.12f\n', quadprog_seconds, fq);
fprintf('The objectives differ by %.1e, and the points by at most %.1e.\n', ...
        abs(fval - fq), norm(x - xq, Inf));
