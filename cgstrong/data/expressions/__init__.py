"""The expressions of `where` and `derive`, before any data are read."""
