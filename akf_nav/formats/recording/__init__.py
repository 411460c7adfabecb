"""Any mix of inputs as one recording. Start with reader.py.

kinds.py tells files apart, inventory.py notes what has been read, and overlap.py refuses the files
of two receivers.
"""
