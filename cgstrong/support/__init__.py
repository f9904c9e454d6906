"""What every other folder needs: errors, names, notes, the clock, workers and files."""
