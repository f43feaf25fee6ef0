//! Standard quadratic problems and cliques.
