//! Reading graphs.

use qpkit::formats::dimacs::{self, Graph};
use qpkit::stqp::clique;

fn read(name: &str, text: &str) -> qpkit::Result<Graph> {
    let path = std::env::temp_dir().join(format!("qpkit-{}-{name}.clq", std::process::id()));
    std::fs::write(&path, text).unwrap();
    let graph = dimacs::read(&path, &Default::default());
    std::fs::remove_file(&path).unwrap();
    graph
}

#[test]
fn files_as_people_have_them_give_the_same_graph() {
    let clean = read("good", "p edge 5 4\ne 1 2\ne 2 3\ne 2 4\ne 3 4\n").unwrap();
    assert_eq!(clean.adjacency().rows(), 5);
    let found = clique::solve(clean.adjacency(), &Default::default(), &Default::default());
    assert_eq!(found.unwrap().vertices, [1, 2, 3]);
    for text in [
        "\u{feff}c title\r\n\r\np col 5\t4\r\ne\t2 1\r\ncomment\r\n e 3  2 \r\ne 4 2\r\ne 4 3",
        "p edge 5 7\ne 1 2\ne 2 1\ne 5 5\ne 2 3\ne 2 4\ne 3 4\ne 3 4\n",
        "p edge 5 8\nn 1 7\ne 1 2 0.5\ne 2 3 1\ne 2 4 % why\ne 3 4\n",
    ] {
        assert_eq!(read("good", text).unwrap(), clean);
    }
}

#[test]
fn an_error_gives_the_line_and_the_cause() {
    for (text, expected) in [
        ("", "line 1: the file ends without a line 'p edge N M'"),
        ("c\ne 1 2\n", "line 2: has an edge before the 'p' line"),
        ("p cnf 3 1\n", "line 1: has 'cnf' in place of 'edge' or 'col'"),
        ("p edge 1000000000000 1\n", "line 1: announces 1000000000000 vertices"),
        ("p edge 3\n", "line 1: lacks the number of edges"),
        ("p edge 3 1\np edge 3 1\n", "line 2: is a second 'p' line"),
        ("p edge 3 1\ne 0 1\n", "line 2: has vertex 0, outside 1 to 3"),
        ("p edge 3 1\n\ne 1 4\n", "line 3: has vertex 4"),
        ("p edge 3 1\ne 1\n", "line 2: lacks a vertex"),
        ("p edge 3 1\ne 1 2.5\n", "line 2: has '2.5' in place of a vertex"),
        ("p edge 3 2\ne 1 2 e 2 3\n", "line 2: has 'e' after its edge"),
        ("p edge 3 1\n1 2\n", "line 2: starts with '1'"),
        ("p edge 3 3\ne 1 2\n", "line 2: the file ends after 1 of its 3 edges"),
    ] {
        let message = read("bad", text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
