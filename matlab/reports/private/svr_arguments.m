function [signs, varargout] = svr_arguments(N, C, tol, varargin)
%SVR_ARGUMENTS Check what the SVR report's functions share.
%   [SIGNS, A, B] = SVR_ARGUMENTS(N, C, TOL, 'a', A, 'b', B) returns the row of
%   the equality, and the named vectors as columns.

N = svr_scalar(N, 'N');
svr_scalar(C, 'C');
svr_scalar(tol, 'tol');
varargout = cell(1, numel(varargin) / 2);
for k = 1:numel(varargout)
    name = varargin{2 * k - 1};
    values = qpkit.internal.vector(varargin{2 * k}, name);
    if numel(values) ~= N || mod(N, 2) ~= 0
        error('qpkit:invalidArgument', ...
              '%s has %d entries and N is %g, but both must be twice the number of samples', ...
              name, numel(values), N);
    elseif ~all(isfinite(values))
        error('qpkit:invalidArgument', '%s(%d) is not finite', name, find(~isfinite(values), 1));
    end
    varargout{k} = values;
end
signs = [ones(1, N / 2), -ones(1, N / 2)];
end
