"""Step 1: blanks what is not mathematics, and tells the dialect. `mathematics.py` leads."""
