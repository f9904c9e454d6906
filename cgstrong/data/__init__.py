"""From a typed table to the columns and the moments that the models need.

    a DataFrame  ->  coding.py: each column as numbers or levels  ->  screening.py: which to keep
                 ->  a `Table`  ->  its `Moments`, or its rows

reading/ turns files into DataFrames. A covariance is read and used without importing pandas.
"""
