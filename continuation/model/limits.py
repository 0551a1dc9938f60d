"""How large a model may be. Each limit is far above real use; docs/model-language.md lists them."""

FILE_BYTES = 1_000_000
TEXT_CHARACTERS = 20_000
TOTAL_CHARACTERS = 100_000
NAME_CHARACTERS = 64
VARIABLES = 200
ENTRIES = 5_000
DELAYS = 200
BRACKET_DEPTH = 40
POWER = 1_000
FACTORS = 50
SPATIAL_ORDER = 8

# Measured with every definition written out, since that is the tree that is differentiated.
EXPANDED_DEPTH = 120
EXPANDED_SIZE = 20_000
TOTAL_SIZE = 60_000
