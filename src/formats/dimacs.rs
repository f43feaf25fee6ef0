//! Graphs in DIMACS text.
//!
//! ```text
//! c a comment
//! p edge 3 2      the numbers of vertices and of edges; also `p col`
//! e 1 2           an edge, with vertices counted from 1
//! e 2 3
//! ```
//!
//! Loops, repeated edges, the weights of edges and the `n` lines that weigh vertices are ignored.

use std::path::Path;

use super::text::{Line, Lines};
use crate::error::quoted;
use crate::linalg::{SparseBuf, alloc};
use crate::stqp::clique::MAX_VERTICES;
use crate::{Control, Matrix, Result};

/// An undirected graph without loops.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph(SparseBuf);

impl Graph {
    /// The symmetric matrix that has a 1 for each edge.
    pub fn adjacency(&self) -> Matrix<'_> {
        Matrix::of_sparse(self.0.view())
    }
}

/// What the `p` line announces.
#[derive(Clone, Copy)]
struct Header {
    vertices: usize,
    edges: usize,
}

/// Reads a graph. An error names the line at fault.
/// A time limit or the callback ends the call with [`Error::Cancelled`](crate::Error::Cancelled).
pub fn read(path: impl AsRef<Path>, control: &Control) -> Result<Graph> {
    let mut lines = Lines::open(path.as_ref(), control)?;
    let (mut header, mut edges) = (None, Vec::new());
    while let Some(line) = lines.next_line()? {
        let mut words = line.text.split_whitespace();
        match (words.next(), header) {
            (Some("p" | "P"), None) => header = Some(read_header(line, words)?),
            (Some("p" | "P"), Some(_)) => return Err(line.error("is a second 'p' line")),
            (Some("e" | "E"), Some(header)) => {
                alloc::push(&mut edges, read_edge(line, words, header)?)?
            }
            (Some("e" | "E"), None) => return Err(line.error("has an edge before the 'p' line")),
            (None | Some("n" | "N"), _) => {}
            (Some(word), _) if word.starts_with(['c', 'C', '%', '#']) => {}
            (Some(word), _) => {
                let word = quoted(word);
                return Err(
                    line.error(format_args!("starts with {word}, not with 'c', 'p' or 'e'"))
                );
            }
        }
    }
    let header = header.ok_or_else(|| lines.error("the file ends without a line 'p edge N M'"))?;
    let listed = edges.len();
    // Some files count each edge twice but list it once.
    if listed < header.edges && 2 * listed != header.edges {
        let announced = header.edges;
        return Err(
            lines.error(format_args!("the file ends after {listed} of its {announced} edges"))
        );
    }
    assemble(header.vertices, &edges)
}

fn read_header<'a>(line: Line, mut words: impl Iterator<Item = &'a str>) -> Result<Header> {
    let kind = words.next().unwrap_or_default();
    if !["edge", "edges", "col", "clq"].iter().any(|known| kind.eq_ignore_ascii_case(known)) {
        return Err(line.error(format_args!("has {} in place of 'edge' or 'col'", quoted(kind))));
    }
    let vertices = number(line, words.next(), "the number of vertices")?;
    if vertices > MAX_VERTICES {
        return Err(
            line.error(format_args!("announces {vertices} vertices; the limit is {MAX_VERTICES}"))
        );
    }
    Ok(Header { vertices, edges: number(line, words.next(), "the number of edges")? })
}

fn read_edge<'a>(
    line: Line,
    mut words: impl Iterator<Item = &'a str>,
    Header { vertices, .. }: Header,
) -> Result<[u32; 2]> {
    let mut vertex = || match number(line, words.next(), "a vertex")? {
        vertex if (1..=vertices).contains(&vertex) => Ok(vertex as u32 - 1),
        vertex => Err(line.error(format_args!("has vertex {vertex}, outside 1 to {vertices}"))),
    };
    let ends = [vertex()?, vertex()?];
    let mut rest = words.take_while(|word| !word.starts_with(['c', '%', '#']));
    match rest.next().filter(|weight| weight.parse::<f64>().is_err()).or_else(|| rest.next()) {
        Some(word) => Err(line.error(format_args!("has {} after its edge", quoted(word)))),
        None => Ok(ends),
    }
}

fn number(line: Line, word: Option<&str>, what: &str) -> Result<usize> {
    let word = word.ok_or_else(|| line.error(format_args!("lacks {what}")))?;
    word.parse().map_err(|_| line.error(format_args!("has {} in place of {what}", quoted(word))))
}

fn assemble(vertices: usize, edges: &[[u32; 2]]) -> Result<Graph> {
    let proper = edges.iter().filter(|[a, b]| a != b);
    let arcs = proper.flat_map(|&[a, b]| [(a, b), (b, a)]);
    let mut arcs = alloc::collect(arcs.map(|(col, row)| u64::from(col) << 32 | u64::from(row)))?;
    arcs.sort_unstable();
    arcs.dedup();
    let mut adjacency = SparseBuf::with_capacity(vertices, vertices, arcs.len())?;
    let mut arcs = arcs.into_iter().peekable();
    for col in 0..vertices as u64 {
        while let Some(arc) = arcs.next_if(|arc| arc >> 32 == col) {
            adjacency.push(arc as u32 as usize, 1.0)?;
        }
        adjacency.end_column()?;
    }
    Ok(Graph(adjacency))
}
