//! Reading text files line by line, as people save them.
