"""Graphs in R scripts, R Markdown and Quarto."""
