"""What any study's output is made of: phrases, tables, pictures, the page and the result folder. It knows no study."""
