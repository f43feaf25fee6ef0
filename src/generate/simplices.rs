//! Convex QPs on products of simplices.
