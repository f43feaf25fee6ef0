function options = optimoptions(solver, varargin)
%OPTIMOPTIONS Options for quadprog, on a host that has no optimoptions of its own.
%   OPTIONS = OPTIMOPTIONS('quadprog', NAME, VALUE, ...) sets the named options.
%   The solver may also be written @quadprog.
%   OPTIONS = OPTIMOPTIONS(OLD, NAME, VALUE, ...) changes a copy of OLD, and
%   OPTIONS = OPTIMOPTIONS('quadprog', OLD) takes over what OLD holds.
%   OPTIONS.NAME reads an option, and OPTIONS.NAME = VALUE sets it.
%
%   Names are those of "help qpkit.quadprog" or their legacy forms (MaxIter,
%   TolFun, TolCon, TolX), in any letter case. A wrong name or value is an error.
%
%   Example:
%       options = optimoptions('quadprog', 'Display', 'off', 'MaxIterations', 50);
%       options.OptimalityTolerance = 1e-10
%
%   See also QUADPROG, OPTIMWARMSTART.

narginchk(1, Inf);
if isstruct(solver) || isa(solver, 'qpkit_options')
    options = qpkit_options(solver, varargin{:});
    return
end
if isa(solver, 'function_handle')
    solver = regexprep(func2str(solver), '^@', '');
end
solver = qpkit.internal.text(solver, 'the solver');
if ~any(strcmpi(solver, {'quadprog', 'qpkit.quadprog'}))
    error('qpkit:invalidArgument', ...
          'qpkit''s optimoptions serves only quadprog; for ''%s'', use optimset', solver);
end
options = qpkit_options(varargin{:});
end
