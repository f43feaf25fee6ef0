function [seconds, varargout] = best_time(action, repeats, budget)
%BEST_TIME The least time of up to REPEATS calls begun within BUDGET seconds, and their outputs.

if nargin < 2
    repeats = 5;
end
if nargin < 3
    budget = 2;
end
times = [];
while isempty(times) || (numel(times) < repeats && sum(times) < budget)
    start = tic();
    [varargout{1:nargout - 1}] = action();
    times(end + 1) = toc(start);
end
seconds = min(times);
end
