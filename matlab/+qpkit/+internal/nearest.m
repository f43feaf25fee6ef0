function best = nearest(word, candidates)
%NEAREST The candidate that the fewest edits turn WORD into, ignoring case.

distances = cellfun(@(candidate) edit_distance(lower(word), lower(candidate)), candidates);
[~, index] = min(distances);
best = candidates{index};
end

function distance = edit_distance(a, b)
steps = 0:numel(b);
row = steps;
for i = 1:numel(a)
    row = [i, min(row(2:end) + 1, row(1:end - 1) + (a(i) ~= b))];
    row = cummin(row - steps) + steps;
end
distance = row(end);
end
