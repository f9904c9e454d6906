"""Which experiments would settle the edges that a class leaves open. See docs/theory.md."""
