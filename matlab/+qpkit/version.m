function number = version()
%VERSION The version of qpkit, as text.
%   Example:
%       disp(qpkit.version())

number = qpkit_mex('version');
end
