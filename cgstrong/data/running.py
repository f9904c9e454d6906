"""A name that old pickles of `Moments` ask for; see store.py."""


class RunningMoments:
    """Sums that were cached, and are not needed."""
