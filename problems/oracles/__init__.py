"""What the papers' claims share: closed forms that use nothing of the engine, and comparisons with it."""
