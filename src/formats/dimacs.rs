//! Graphs in DIMACS text.
