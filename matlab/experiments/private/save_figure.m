function save_figure(folder, name, panels, columns)
%SAVE_FIGURE Draw an array of panels into FOLDER/NAME.png. No display is needed.
%   SAVE_FIGURE(FOLDER, NAME, PANELS, COLUMNS) puts COLUMNS panels in a row, in
%   place of two. For instance:
%
%       curves = [curve('LDL', n, ldl), curve('GMRES', n, gmres)];
%       save_figure(folder, 'times', panel('Time', 'n', 'seconds', curves, 'YScale', 'log'));

if nargin < 4
    columns = min(numel(panels), 2);
end
rows = ceil(numel(panels) / columns);
pixels = [560 * columns, 450 * rows];
file = fullfile(folder, [name, '.png']);

is_octave = exist('OCTAVE_VERSION', 'builtin');
if is_octave && isempty(available_graphics_toolkits())
    warning('qpkit:noGraphics', 'Octave has no graphics here: install gnuplot to get %s', file);
    return
end
discouraged = warning('off', 'Octave:gnuplot-graphics');
restore = onCleanup(@() warning(discouraged));
window = figure('Visible', 'off', 'Color', 'w', 'Position', [0, 0, pixels]);
closer = onCleanup(@() close(window));

for k = 1:numel(panels)
    corner = [mod(k - 1, columns), rows - ceil(k / columns)];
    position = [corner + [0.16, 0.14], 0.79, 0.75] ./ [columns, rows, columns, rows];
    draw_panel(axes('Parent', window, 'Position', position), panels(k));
end

if is_octave && strcmp(graphics_toolkit(window), 'gnuplot')
    write_with_gnuplot(file, pixels);
else
    set(window, 'PaperUnits', 'inches', 'PaperPosition', [0, 0, pixels / 96]);
    print(window, file, '-dpng', '-r96');
end
fprintf('Saved %s\n', file);
end

function write_with_gnuplot(file, pixels)
% Octave's print would rescale the fonts. A file name reaches gnuplot unquoted, so it gets a plain one.
plain = [tempname(), '.png'];
drawnow(sprintf('pngcairo size %d,%d', pixels), plain);
picture = fileread(plain);
delete(plain);
[stream, reason] = fopen(file, 'w');
if stream < 0
    error('qpkit:io', 'cannot write %s: %s', file, reason);
end
fwrite(stream, picture);
fclose(stream);
end

function draw_panel(ax, shown)
% Okabe and Ito's palette, whose colours stay distinct for colour-blind readers.
colours = [0 114 178; 213 94 0; 0 158 115; 204 121 167; 230 159 0; 86 180 233; 0 0 0] / 255;
markers = 'os^dv><';
settings = shown.settings;

hold(ax, 'on');
lines = cell(size(shown.curves));
for k = 1:numel(shown.curves)
    drawn = shown.curves(k);
    turn = mod(k - 1, numel(markers)) + 1;
    if isempty(drawn.style)
        drawn.style = ['-', repmat(markers(turn), 1, numel(drawn.x) <= 30)];
    end
    lines{k} = plot(ax, plottable(drawn.x, settings.XScale), plottable(drawn.y, settings.YScale), ...
                    drawn.style, 'Color', colours(turn, :), 'LineWidth', 1.6, 'MarkerSize', 5);
end

set(ax, 'FontSize', 11, 'Box', 'on', 'XGrid', 'on', 'YGrid', 'on');
for setting = setdiff(fieldnames(settings)', {'Legend'})
    if ~isempty(settings.(setting{1}))
        set(ax, setting{1}, settings.(setting{1}));
    end
end
thin_out_decades(ax, 'X');
thin_out_decades(ax, 'Y');
title(ax, shown.heading, 'Interpreter', 'none');
xlabel(ax, shown.x_label, 'Interpreter', 'none');
ylabel(ax, shown.y_label, 'Interpreter', 'none');

labels = {shown.curves.label};
named = ~cellfun(@isempty, labels);
if isempty(settings.Legend)
    settings.Legend = 'northeast';
end
if any(named) && ~strcmp(settings.Legend, 'none')
    % gnuplot underestimates the width of capitals, which would then cross the box.
    key = legend(ax, [lines{named}], strcat(labels(named), {'  '}), 'Location', settings.Legend);
    set(key, 'Interpreter', 'none', 'FontSize', 10);
end
end

function thin_out_decades(ax, side)
set(ax, [side, 'MinorGrid'], 'off');
decades = log10(get(ax, [side, 'Lim']));
if strcmp(get(ax, [side, 'Scale']), 'log') && strcmp(get(ax, [side, 'TickMode']), 'auto')
    step = ceil(diff(decades) / 8);
    powers = step * (ceil(decades(1) / step):floor(decades(2) / step));
    if numel(powers) > 1
        set(ax, [side, 'Tick'], 10 .^ powers, [side, 'MinorTick'], 'off', ...
            [side, 'TickLabel'], arrayfun(@(power) {sprintf('10^{%d}', power)}, powers));
    end
end
end

function values = plottable(values, scale)
if strcmp(scale, 'log')
    values(values <= 0) = NaN;
end
end
