//! Graphs read from files.

use std::ffi::c_char;

use super::super::error::guard;
use super::super::matrix::{qpkit_matrix, qpkit_sparse};
use super::super::pointer::{self, object, output};
use crate::formats::dimacs::{self, Graph};

/// A graph that the library owns until `qpkit_graph_free`.
pub struct qpkit_graph(Graph);

/// Reads a graph in DIMACS text. `*graph` gets it, or NULL after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_graph_read_dimacs(
    path: *const c_char,
    graph: *mut *mut qpkit_graph,
) -> i32 {
    guard(|| unsafe {
        let graph = &mut output("graph", graph, 1)?[0];
        *graph = std::ptr::null_mut();
        *graph = Box::into_raw(Box::new(qpkit_graph(dimacs::read(pointer::path("path", path)?)?)));
        Ok(())
    })
}

/// Describes the graph's sparse symmetric matrix, which has a 1 for each edge. The arrays belong to
/// the graph, and last as long as it does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_graph_adjacency(
    graph: *const qpkit_graph,
    adjacency: *mut qpkit_matrix,
) -> i32 {
    guard(|| unsafe {
        let sparse = object("graph", graph)?.0.0.view();
        let (n, values) = (sparse.cols() as i64, sparse.values().as_ptr());
        let (starts, indices) = (sparse.starts().as_ptr().cast(), sparse.indices().as_ptr().cast());
        output("adjacency", adjacency, 1)?[0] = qpkit_sparse(n, n, starts, indices, values);
        Ok(())
    })
}

/// Frees a graph. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qpkit_graph_free(graph: *mut qpkit_graph) {
    if !graph.is_null() {
        drop(unsafe { Box::from_raw(graph) });
    }
}
