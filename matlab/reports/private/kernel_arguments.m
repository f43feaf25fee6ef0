function [x, y, parameter] = kernel_arguments(x, y, parameter, name)
%KERNEL_ARGUMENTS Two points as columns of one length, and the kernel's parameter called NAME.

x = qpkit.internal.vector(x, 'x');
y = qpkit.internal.vector(y, 'y');
if numel(x) ~= numel(y)
    error('qpkit:invalidArgument', 'y has %d entries but x has %d', numel(y), numel(x));
end
parameter = svr_scalar(parameter, name);
end
