"""What a change to a graph means: for its class, and for an effect."""
