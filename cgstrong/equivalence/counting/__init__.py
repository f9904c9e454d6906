"""Exact counts and uniform samples of members. All of it goes past the paper."""
