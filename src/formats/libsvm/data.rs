//! Data files: a line for each sample, with its label and then its features.

use std::path::Path;

use super::Indexing;
use super::rows::{Rows, number, words};
use crate::formats::text::Lines;
use crate::linalg::{SparseBuf, alloc};
use crate::{Control, Matrix, Result};

/// The contents of a data file.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    samples: SparseBuf,
    labels: Vec<f64>,
    indexing: Indexing,
}

impl Data {
    /// The samples, as rows.
    pub fn samples(&self) -> Matrix<'_> {
        Matrix::of_sparse(self.samples.view())
    }

    /// The label or value of each sample.
    pub fn labels(&self) -> &[f64] {
        &self.labels
    }

    /// Whether the file's indices were counted from 0 or from 1.
    pub fn indexing(&self) -> Indexing {
        self.indexing
    }
}

/// Reads a data file. Blank lines, and comments from `#` on, are skipped.
/// A time limit or the callback ends the call with [`Error::Cancelled`](crate::Error::Cancelled).
pub fn read(path: impl AsRef<Path>, indexing: Indexing, control: &Control) -> Result<Data> {
    let mut lines = Lines::open(path.as_ref(), control)?;
    let (mut rows, mut labels) = (Rows::new(indexing)?, Vec::new());
    while let Some(line) = lines.next_line()? {
        let mut words = words(line);
        if let Some(label) = words.next() {
            alloc::push(&mut labels, number(line, "label", label)?)?;
            rows.push(line, words)?;
        }
    }
    if labels.is_empty() {
        return Err(lines.error("the file holds no samples"));
    }
    let (samples, indexing) = rows.finish(&lines.monitor)?;
    Ok(Data { samples, labels, indexing })
}
