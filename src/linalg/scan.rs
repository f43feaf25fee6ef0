//! Vector kernels that update a gradient and search it in one pass.
