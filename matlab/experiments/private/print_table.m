function print_table(caption, titles, cells, formats)
%PRINT_TABLE Print a table with aligned columns.
%   PRINT_TABLE(CAPTION, TITLES, CELLS) prints the matrix or cell array CELLS,
%   of numbers and text, with a column for each of TITLES. NaN and [] show as -.
%   PRINT_TABLE(CAPTION, TITLES, CELLS, FORMATS) prints the numbers of column K
%   with FORMATS{K}. By default, whole numbers are exact and others have four
%   digits.

if ~iscell(cells)
    cells = num2cell(cells);
end
if nargin < 4
    formats = cell(size(titles));
end
texts = cellfun(@cell_text, cells, repmat(formats(:)', size(cells, 1), 1), 'UniformOutput', false);
texts = [titles(:)'; texts];
widths = max(cellfun(@numel, texts), [], 1);
texts = [texts(1, :); arrayfun(@(width) {repmat('-', 1, width)}, widths); texts(2:end, :)];

% Names in the first column read best from the left, and everything else from the right.
layouts = arrayfun(@(width) {sprintf('  %%%ds', width)}, widths);
if iscellstr(cells(:, 1))
    layouts{1} = sprintf('  %%-%ds', widths(1));
end
fprintf('\n%s\n\n', caption);
for row = 1:size(texts, 1)
    fprintf([layouts{:}, '\n'], texts{row, :});
end
fprintf('\n');
end

function text = cell_text(value, format)
if isempty(value) || (isnumeric(value) && isnan(value))
    text = '-';
elseif ischar(value)
    text = value;
elseif ~isempty(format)
    text = sprintf(format, value);
elseif value == round(value) && abs(value) < flintmax()
    text = sprintf('%d', value);
else
    text = sprintf('%.4g', value);
end
end
