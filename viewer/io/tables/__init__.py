"""Reading and writing CSV and other delimited tables of rotations. Start at csv_reader.py."""
