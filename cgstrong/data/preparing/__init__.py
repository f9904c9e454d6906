"""`where` and `derive` on a table: the columns that they add, and the rows that they keep."""
