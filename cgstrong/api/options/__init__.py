"""Each option that functions and commands share: its type, default, parser and help."""
