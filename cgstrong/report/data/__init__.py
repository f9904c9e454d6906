"""Reports on learning from data, and on checks against them."""
