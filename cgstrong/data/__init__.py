"""From a typed table to the columns and the moments that the models need.

    a DataFrame  ->  coding.py: each column as numbers or levels  ->  screening.py: which to keep
                 ->  a `Table`  ->  its `Moments`, or its rows

Of the modules here only coding.py and dates.py import pandas, so a covariance does not load it.
"""
