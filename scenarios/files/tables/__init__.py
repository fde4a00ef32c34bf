"""Units, loads, fuels, places and links from the rows of users' CSV files and workbooks."""
