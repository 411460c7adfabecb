"""What every format needs. source.py opens an input, and output.py writes an output.

line_reader.py, fixed_width.py and time_tags.py parse text.
"""
