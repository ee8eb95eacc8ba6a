"""How much memory the engine may take."""

from topevent.errors import BudgetError

# With its hash tables a node takes 24 bytes.
MOST_NODES = 2**25


def out_of_memory() -> BudgetError:
    return BudgetError(
        f"the tree needs more memory than the limit of {MOST_NODES:,} decision nodes (about 2 GB). "
        "Solve a part of it with --top."
    )
