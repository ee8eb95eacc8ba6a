"""Files to models and back, with positions for errors.

Each format has a folder with its `document`, its `reading` and its `writing`. Beside them stand the functions that
users call (`loading`, `conversion`, `examples`, `schema`), and what both formats share.
"""
