"""Event trees and bow-ties.

A `Picture` is cut into parts (`paging`), each a table of columns and rows (`grid`) that is painted (`paint`) on a
sheet of its own (`sheet`). A bow-tie has the initiator's fault tree on its side at the left (`wing`).
"""
