function [bytes, varargout] = peak_growth(action)
%PEAK_GROWTH How far a call raises the resident memory of this Linux process, and its outputs.

file = fopen('/proc/self/clear_refs', 'w');
fprintf(file, '5');
fclose(file);
before = resident('VmRSS');
[varargout{1:nargout - 1}] = action();
bytes = resident('VmHWM') - before;
end

function bytes = resident(name)
figure = regexp(fileread('/proc/self/status'), [name, ':\s*(\d+)'], 'tokens', 'once');
bytes = 1024 * str2double(figure{1});
end
