"""What the analyses share.

The data flow from `setup` through `indexed_tree` and `tree_evaluation` to the measures, and from those to a `result`.
"""
