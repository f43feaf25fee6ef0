//! Seeded problem generators.

pub mod nowak;
pub mod simplices;
