"""One reader for mathematics as MATLAB, Python, Mathematica and LaTeX write it.

`reading.py` runs a text through four steps, each in a folder: `prose`, `lexing`, `parsing` and
`evaluation`. The other modules hold what the steps share. Where text has two meanings, the step
that meets them refuses it. No step hands the text to Python, NumPy or a computer algebra system.
"""
