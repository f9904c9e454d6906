"""One module for each command. Its `command` parses the options, and its `answer` does the work."""
