function [H, f, A, b, Aeq, beq, lb, ub] = quadprog_data(H, f, A, b, Aeq, beq, lb, ub)
%QUADPROG_DATA The data of a call of quadprog, in the classes and lengths that the gateway takes.

H = qpkit.internal.matrix(H, 'H');
f = qpkit.internal.vector(f, 'f');
A = qpkit.internal.matrix(A, 'A');
b = qpkit.internal.vector(b, 'b');
Aeq = qpkit.internal.matrix(Aeq, 'Aeq');
beq = qpkit.internal.vector(beq, 'beq');
lb = qpkit.internal.vector(lb, 'lb');
ub = qpkit.internal.vector(ub, 'ub');

% A plain 0 is a common way to write the Hessian of a linear program of any size.
if isequal(H, 0) && numel(f) > 1
    H = [];
end
if size(H, 1) ~= size(H, 2) && ~isempty(H)
    error('qpkit:invalidArgument', 'H is %d-by-%d but must be square', size(H, 1), size(H, 2));
end
% The first argument that is there tells the number of variables.
hints = [size(H, 1) * ~isempty(H), numel(f), size(A, 2), size(Aeq, 2), max(numel(lb), numel(ub))];
n = hints(find(hints, 1));
if isempty(n)
    error('qpkit:invalidArgument', 'H and f are empty, and so are the constraints');
elseif isempty(f)
    f = zeros(n, 1);
elseif numel(f) ~= n
    error('qpkit:invalidArgument', 'f has %d entries but must have %d, one for each row of H', ...
          numel(f), n);
end
lb = fit_bounds(lb, n, 'lb', -Inf, 'PadLbWithMinusInf', 'IgnoringExtraLbs');
ub = fit_bounds(ub, n, 'ub', Inf, 'PadUbWithInf', 'IgnoringExtraUbs');
end

function bounds = fit_bounds(bounds, n, name, none, too_short, too_long)
count = numel(bounds);
if count > n
    % The library never sees the entries that are cut.
    if any(isnan(bounds))
        error('qpkit:invalidArgument', '%s(%d) is NaN', name, find(isnan(bounds), 1));
    end
    warning(['optimlib:checkbounds:', too_long], ...
            '%s has %d entries for %d variables; the extra ones are ignored.', name, count, n);
    bounds = bounds(1:n);
elseif count > 0 && count < n
    warning(['optimlib:checkbounds:', too_short], ...
            '%s has %d entries for %d variables; the missing ones are %g.', name, count, n, none);
    bounds(count + 1:n, 1) = none;
end
end
