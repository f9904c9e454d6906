"""The options that functions and commands share. Each is declared once, in groups.py."""
