"""Files of data: delimited text, workbooks, typed files and covariance matrices."""
