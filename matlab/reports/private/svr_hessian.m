function Q = svr_hessian(Q, N)
%SVR_HESSIAN The SVR report's argument Q as a double matrix of order N.

Q = qpkit.internal.matrix(Q, 'Q');
if any(size(Q) ~= N)
    error('qpkit:invalidArgument', 'Q is %d-by-%d but N is %d', size(Q, 1), size(Q, 2), N);
end
end
