"""From what was found to one `Conclusion`. docs/theory.md, "Conclusions", has the rules."""
