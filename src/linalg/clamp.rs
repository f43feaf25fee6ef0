//! Vector kernels of the knapsack projection and of gradient projection.
