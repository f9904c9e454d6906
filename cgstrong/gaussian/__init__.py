"""Linear Gaussian models: their fit, tests of independence, and simulation."""
