//! A box cut by equalities with disjoint supports, and projection on it.
