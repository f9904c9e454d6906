"""SVG, PNG and PDF, and the layout that they share with the page."""
