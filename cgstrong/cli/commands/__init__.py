"""The commands. Each is a function that answers for one input, under `as_command`."""
