function value = svr_scalar(value, name)
%SVR_SCALAR The argument called NAME as a double that is not negative.

if ~(isnumeric(value) && isscalar(value) && isreal(value) && value >= 0)
    error('qpkit:invalidArgument', '%s must be a real number, 0 or more', name);
end
value = full(double(value));
end
