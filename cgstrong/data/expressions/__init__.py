"""The options `where` and `derive`: their syntax, their values, and their use on a table."""
