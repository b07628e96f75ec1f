"""Step 3: from tokens to a `Script`.

`definitions` and `loops` first rewrite the tokens. The parser's layers are `cursor`, `brackets`,
`expressions` and `statements`.
"""
