//! Vector kernels that compute blocks of a kernel matrix.
