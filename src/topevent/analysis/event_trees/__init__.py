"""What turns the paths of event trees into sums over solved fault trees."""
