"""What the analyses share.

The data flow from `setup` through `indexed_tree`, `tree_evaluation` and `gate_measures` to a `result`.
"""
