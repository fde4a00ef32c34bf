"""Series from users' CSV files and workbooks."""
