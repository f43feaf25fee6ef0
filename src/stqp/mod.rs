//! Standard quadratic problems and maximum cliques.
