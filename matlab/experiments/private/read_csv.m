function data = read_csv(file)
%READ_CSV A table of two or more columns of numbers, separated by commas, perhaps under a header.

[handle, reason] = fopen(file, 'r');
if handle < 0
    error('qpkit:io', '%s: %s', file, reason);
end
bytes = fread(handle, Inf, 'uint8=>uint8')';
fclose(handle);
% Numbers are ASCII in every encoding: this drops byte order marks and UTF-16's zero bytes.
lines = regexp(char(bytes(bytes > 0 & bytes < 128)), '\r\n|\r|\n', 'split');
numbers = find(~cellfun(@isempty, strtrim(lines)));
rows = cellfun(@(line) {str2double(regexp(line, ',', 'split'))}, lines(numbers));
if ~isempty(rows) && all(isnan(rows{1}))
    [rows, numbers] = deal(rows(2:end), numbers(2:end));
end
if isempty(rows)
    error('qpkit:format', '%s has no rows of numbers separated by commas', file);
end
width = max(numel(rows{1}), 2);
wrong = find(cellfun(@(row) numel(row) ~= width || ~all(isfinite(row)), rows), 1);
if ~isempty(wrong)
    error('qpkit:format', '%s, line %d: expected %d numbers separated by commas', ...
          file, numbers(wrong), width);
end
data = vertcat(rows{:});
end
