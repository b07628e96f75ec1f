"""Step 4: from a `Script` to values that are linear in its symbols. `evaluator.py` leads."""
