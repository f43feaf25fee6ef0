% Finding 15 mutual friends hidden in a random graph, through a quadratic problem on the simplex.

rng(1);
n = 150;
graph = triu(rand(n) < 0.3, 1);
hidden = sort(randperm(n, 15));
graph(hidden, hidden) = true;
graph = (graph | graph') & ~eye(n);

vertices = qpkit.maxclique(graph, 'MaxTime', 10, 'Target', 15);
fprintf('Found a clique of %d: %s\n', numel(vertices), mat2str(vertices(:)'));
assert(isequal(sort(vertices(:)'), hidden));
