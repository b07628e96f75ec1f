"""Step 2: from text to tokens. The lexer's layers are `stream`, `latex` and `lexer`."""
