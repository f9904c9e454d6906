"""Reports on graphs and their classes."""
